local function is_same(one, other, seen)
  if one == other or type(one) ~= "table" or type(other) ~= "table" then
    return one == other
  elseif seen[one] then
    return seen[one] == other
  end
  seen[one] = other
  for _, side in ipairs { one, other } do
    for key in pairs(side) do
      if not is_same(one[key], other[key], seen) then
        return false
      end
    end
  end
  return true
end

---Whether two values from files of signs are equal, all the way down.
---@param one any
---@param other any
---@return boolean
return function(one, other)
  return is_same(one, other, {})
end
