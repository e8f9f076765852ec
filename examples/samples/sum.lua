local function sum(list)
  local total = 0
  for _, item in ipairs(list) do total = total + item end
  return total
end

print(sum { 1, 2, 3 })
