-- sign.read_image. The work is done by the C module sign.png, which only some builds have.
local check = require "sign.check"
local core = require "sign.core"

local DEFAULTS = { width = 80, height = 7, as_is = false }
local LARGEST_SIZE = { width = 255, height = 31 }

---@return any unchecked
local function option(options, name)
  if options == nil or options[name] == nil then
    return DEFAULTS[name]
  end
  return options[name]
end

local function side(options, name)
  return core.check_integer(option(options, name), name, 1, LARGEST_SIZE[name])
end

---@class sign.ReadImageOptions
---@field width? integer the room for it, in dots
---@field height? integer
---@field as_is? boolean keep its background and margins, and take the nearest colours

---@param path string
---@param options? sign.ReadImageOptions
---@return sign.Image? image
---@return string? message
---@return sign.Code? code
return function(path, options)
  if check.type(path, "the path", "string"):find("\0", 1, true) then
    check.fail(path, "the path", "a file's name")
  end
  core.check_options(options, DEFAULTS)
  local width, height = side(options, "width"), side(options, "height")
  local as_is = check.type(option(options, "as_is"), "as_is", "boolean")
  local is_built, read_rows = pcall(require, "sign.png")
  if not is_built then
    local advice = "reading a PNG needs libpng: install libpng-dev, then build sign again (%s)"
    return nil,
      advice:format(core.printable(tostring(read_rows):gsub(":\n\tno .*", ""))),
      "unsupported"
  end
  local rows, problem = read_rows(path, width, height, as_is)
  if not rows then
    return nil, core.printable(("cannot read %s: %s"):format(path, problem)), "invalid"
  end
  return core.image(rows)
end
