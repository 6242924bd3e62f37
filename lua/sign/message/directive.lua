-- One `string.format` directive, with the same result on every Lua.
local check = require "sign.check"
local core = require "sign.core"

local directive = { SIZE_LIMIT = 65536 } -- of a template, an argument, and all that is inserted

local NOT_FINITE = "cannot show an infinite number or a NaN"

local function has_tostring(value)
  local metatable = getmetatable(value)
  return type(metatable) == "table" and metatable.__tostring ~= nil
end

-- Each returns the value to format, or nil and a problem with the data.

local function as_string(value, what)
  if type(value) == "number" then
    local numeral = core.numeral(value)
    if not numeral then
      return nil, NOT_FINITE
    end
    return numeral
  elseif type(value) ~= "string" and type(value) ~= "boolean" and not has_tostring(value) then
    check.fail(value, what, "a string or a number")
  end
  local text = tostring(value)
  if #text > directive.SIZE_LIMIT then
    return nil, ("%s is longer than %d bytes"):format(what, directive.SIZE_LIMIT)
  end
  return text
end

local function as_number(value, what)
  if type(value) ~= "number" and type(value) ~= "string" then
    check.fail(value, what, "a number")
  end
  local number = tonumber(value)
  if not number then
    return nil, ("%s is no number: %s"):format(what, core.describe(value))
  elseif not core.numeral(number) then
    return nil, NOT_FINITE
  end
  return number
end

local function as_integer(value, what)
  local number, problem = as_number(value, what)
  if number and (number % 1 ~= 0 or math.abs(number) >= 2 ^ 63) then
    return nil, ("%s is no whole number: %s"):format(what, core.numeral(number))
  end
  return number, problem
end

local CHARACTER = "[^\128-\191][\128-\191]*"
local LONGEST_CHARACTER = 4

local function pad(text, format)
  local missing = (" "):rep(format.width - select(2, text:gsub(CHARACTER, "")))
  return format.flags:find("-", 1, true) and text .. missing or missing .. text
end

-- Each returns the text, or nil and a problem.

local function write_string(value, format)
  if not format.precision then
    return pad(value, format)
  end
  local count = 0
  local kept = value:sub(1, format.precision * LONGEST_CHARACTER):gsub(CHARACTER, function()
    count = count + 1
    if count > format.precision then
      return ""
    end
  end)
  return pad(kept, format)
end

local function write_character(value, format)
  if value < 32 or value > 126 then
    return nil, "%c takes the code of a printable ASCII character"
  end
  return pad(string.char(value), format)
end

local function write_with_lua(value, format)
  return format.spec:format(value)
end

-- LuaJIT rounds halves its own way, so C writes the digits.
local function write_real(value, format)
  local text = core.real_numeral(value, format.letter:lower(), format.precision or 6)
  local sign, digits = (format.letter:find("%u") and text:upper() or text):match("(%-?)(.*)")
  sign = sign ~= "" and sign or format.flags:match("%+") or format.flags:match(" ") or ""
  if format.flags:find("0") and not format.flags:find("-", 1, true) then
    digits = ("0"):rep(format.width - #sign - #digits) .. digits
  end
  return pad(sign .. digits, format)
end

-- Each kind takes the flags that Lua 5.4 allows it; earlier ones allow any.
---@type table<string, {flags: string, read: function, write: function}>
local KINDS = {}
for letters, kind in pairs {
  s = { "^%-*$", as_string, write_string },
  q = { "^$", as_string, write_with_lua },
  c = { "^%-*$", as_integer, write_character },
  di = { "^[-+ 0]*$", as_integer, write_with_lua },
  u = { "^[-0]*$", as_integer, write_with_lua },
  oxX = { "^[-#0]*$", as_integer, write_with_lua },
  eEfgG = { "^[-+ 0]*$", as_number, write_real },
} do
  for letter in letters:gmatch(".") do
    KINDS[letter] = { flags = kind[1], read = kind[2], write = kind[3] }
  end
end

local function parse(template, at)
  local spec, flags, width, precision, letter =
    template:match("^(%%([-+ #0]?[-+ #0]?[-+ #0]?)([1-9]?%d?)(%.?%d?%d?)(.?))", at)
  local kind = KINDS[letter]
  local is_good = kind
    and flags:find(kind.flags)
    and not precision:find("^%d")
    and not width:find("^0")
    and (letter ~= "q" or spec == "%q")
  return {
    spec = spec,
    kind = is_good and kind or nil,
    flags = flags,
    width = tonumber(width) or 0,
    precision = precision ~= "" and (tonumber(precision:sub(2)) or 0) or nil,
    letter = letter,
  }
end

---@param template string
---@param at integer where the "%" is
---@param arguments {used: integer, bytes: integer, [integer]: any}
---@return string? text
---@return integer? after where the template goes on
---@return string? problem
function directive.expand(template, at, arguments)
  local format = parse(template, at)
  local shown = core.describe(format.spec)
  if format.spec == "%%" then
    return "%", at + 2
  elseif not format.kind then
    return nil, nil, ('%s is no directive; write "%%%%" to show a "%%"'):format(shown)
  end
  arguments.used = arguments.used + 1
  local what = ("markup argument %d (for %s)"):format(arguments.used, shown)
  local value, problem = format.kind.read(arguments[arguments.used], what)
  if value then
    value, problem = format.kind.write(value, format)
  end
  if not value then
    return nil, nil, problem
  end
  arguments.bytes = arguments.bytes + #value
  if arguments.bytes > directive.SIZE_LIMIT then
    return nil, nil, ("the inserted text is longer than %d bytes"):format(directive.SIZE_LIMIT)
  end
  return value, at + #format.spec
end

return directive
