site:
  ports: [80, 443]
  pages:
    - path: /
      banner: |
        Welcome
