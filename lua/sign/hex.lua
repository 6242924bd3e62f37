local hex = {}

---@param bytes string
---@return string text such as "16 16 02"
function hex.format(bytes)
  return bytes
    :gsub(".", function(byte)
      return ("%02X "):format(byte:byte())
    end)
    :sub(1, -2)
end

return hex
