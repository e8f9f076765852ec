site "home" {
  ports  = [80, 443]
  banner = <<-END
    Welcome to ${var.name}
  END
}
