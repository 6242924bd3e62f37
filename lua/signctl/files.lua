-- Reads the files that a user names. "-" is standard input.
local encoding = require "signctl.encoding"
local sign = require "sign"

local TEXT_LIMIT = 1024 * 1024

local files = {
  HELP = [[
Text may be UTF-8 or UTF-16, with or without a byte-order mark, and with any
line ends. A line in neither is read as Windows-1252. A file may hold 1 MiB.
]],
}

---@param path string
---@param limit integer
---@return string? bytes
---@return string? message
---@return sign.Code? code
function files.read_bytes(path, limit)
  local file = io.stdin
  if path ~= "-" then
    local opened, problem = io.open(path, "rb")
    if not opened then
      return nil, "cannot read " .. problem, "invalid"
    end
    file = opened
  end
  local bytes, cause = file:read(limit + 1)
  file:close()
  if cause then
    return nil, ("cannot read %s: %s"):format(path, cause), "invalid"
  elseif bytes and #bytes > limit then
    return nil, ("%s is longer than %d bytes"):format(path, limit), "invalid"
  end
  return bytes or ""
end

---@param path string
---@return string? text in UTF-8
---@return string? message
---@return sign.Code? code
function files.read_text(path)
  local bytes, message, code = files.read_bytes(path, TEXT_LIMIT)
  if not bytes then
    return nil, message, code
  end
  return encoding.decode(bytes)
end

---Whether a file is a Lua program, by its name or its first line.
---@param path string
---@param text string
---@return boolean
function files.is_script(path, text)
  return (path:lower():find("%.lua$") or text:find("^#![^\n]*lua")) ~= nil
end

files.AS_IS_HELP = "keep a PNG's background and margins, and take the nearest colours"

local IMAGE_ENDINGS = { png = true, jpg = true, jpeg = true, gif = true, bmp = true, webp = true }

---Whether a file's name says that it is an image, even one that cannot be read.
---@param path string
---@return boolean
function files.is_image(path)
  return IMAGE_ENDINGS[path:lower():match("%.(%a+)$")] == true
end

---Reads an image at the size of a sign's display.
---@param path string
---@param family sign.Family
---@param args table the flags, which give the family's options and --as-is
---@return sign.Image? image
---@return string? message
---@return sign.Code? code
function files.read_image(path, family, args)
  local options = { as_is = args.as_is }
  if family.image_room then
    options.width, options.height = family.image_room(args)
  end
  return sign.read_image(path == "-" and "/dev/stdin" or path, options)
end

---@param path? string none for text from the command line
---@return string message why the sign shows nothing
function files.describe_empty(path)
  local source = path == "-" and "standard input" or path or "the text"
  return source .. " is empty, so the sign is blank"
end

return files
