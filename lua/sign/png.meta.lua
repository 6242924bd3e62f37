---@meta sign.png
-- Reads a PNG file into the rows that `sign.image` takes. It is in C, and it is not public.

---@param path string
---@param width integer the most columns
---@param height integer the most rows
---@return string[]? rows
---@return string? problem
return function(path, width, height) end -- luacheck: ignore 212
