-- What a device remembers of the files that it has configured.
local files = {}

---The largest text that we send.
files.TEXT_LIMIT = 16000

local UNCONFIGURED = { { label = "A", type = "text", size = files.TEXT_LIMIT } }

---A copy, as a device keeps it.
---@param list? sign.AlphaFile[] none for a sign that has been erased
---@return table<string, sign.AlphaFile>
function files.by_label(list)
  local found = {}
  for _, file in ipairs(list or UNCONFIGURED) do
    local label = type(file.label) == "number" and ("%d"):format(file.label) or file.label
    found[label] = {}
    for key, value in pairs(file) do
      found[label][key] = value
    end
  end
  return found
end

return files
