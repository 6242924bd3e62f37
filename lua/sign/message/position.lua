---Where a byte is, as an editor counts: "column 4", with the line if the text has several.
---@param text string
---@param at integer
---@return string
return function(text, at)
  local before = text:sub(1, at - 1):gsub("\r\n?", "\n")
  local _, breaks = before:gsub("\n", "")
  local _, characters = ("\n" .. before):match("^.*\n(.*)$"):gsub("[^\128-\191]", "")
  local line = text:find("[\r\n]") and ("line %d, "):format(breaks + 1) or ""
  return ("%scolumn %d"):format(line, characters + 1)
end
