---@meta sign.png
-- Reads a PNG file into the rows that `sign.image` takes. It is in C, and it is not public.

---@param path string
---@param width integer the most columns
---@param height integer the most rows
---@param as_is? boolean never read it as a logo
---@return string[]? rows
---@return string? problem
return function(path, width, height, as_is) end -- luacheck: ignore 212
