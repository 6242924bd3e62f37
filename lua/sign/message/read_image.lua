-- sign.read_image. The work is done by the C module sign.png, which only some builds have.
local check = require "sign.check"
local core = require "sign.core"

local DEFAULT_SIZE, LARGEST_SIZE = { width = 80, height = 7 }, { width = 255, height = 31 }

local function side(size, name)
  local given = size and size[name]
  return given == nil and DEFAULT_SIZE[name]
    or core.check_integer(given, name, 1, LARGEST_SIZE[name])
end

---@param path string
---@param size? {width?: integer, height?: integer} the room for it, in dots
---@return sign.Image? image
---@return string? message
---@return sign.Code? code
return function(path, size)
  if check.type(path, "the path", "string"):find("\0", 1, true) then
    check.fail(path, "the path", "a file's name")
  end
  core.check_options(size, DEFAULT_SIZE)
  local width, height = side(size, "width"), side(size, "height")
  local is_built, read_rows = pcall(require, "sign.png")
  if not is_built then
    local advice = "reading a PNG needs libpng: install libpng-dev, then build sign again (%s)"
    return nil,
      advice:format(core.printable(tostring(read_rows):gsub(":\n\tno .*", ""))),
      "unsupported"
  end
  local rows, problem = read_rows(path, width, height)
  if not rows then
    return nil, core.printable(("cannot read %s: %s"):format(path, problem)), "invalid"
  end
  return core.image(rows)
end
