-- Text as people save it, to UTF-8 lines: UTF-8 or UTF-16 with or without a byte-order mark, or
-- Windows-1252, with any kind of line end.
local core = require "sign.core"

local encoding = {}

local SAMPLE_SIZE = 512
local REPLACEMENT = "\239\191\189"
local UTF8_MARK = "^\239\187\191"
local UTF16_MARKS = { ["\255\254"] = "UTF-16LE", ["\254\255"] = "UTF-16BE" }
local UTF8_SEQUENCES = {
  "[\194-\223][\128-\191]",
  "[\224-\239][\128-\191][\128-\191]",
  "[\240-\244][\128-\191][\128-\191][\128-\191]",
}

-- Takes what is not UTF-8 for Windows-1252.
local function to_utf8(text)
  if not text:find("[\128-\255]") then
    return text
  end
  local rest = text
  for _, sequence in ipairs(UTF8_SEQUENCES) do
    rest = rest:gsub(sequence, " ")
  end
  return rest:find("[\128-\255]") and core.to_utf8("WINDOWS-1252", text) or text
end

-- Without a byte-order mark, UTF-16 shows in its high bytes. For alphabets they are below 9, and
-- other text holds no such byte. Two NULs are no letter, but what follows a C string in its buffer.
local function detect_encoding(bytes)
  local marked = UTF16_MARKS[bytes:sub(1, 2)]
  if marked then
    return marked
  end
  local units, big_endian, little_endian = 0, 0, 0
  for at = 1, math.min(#bytes, SAMPLE_SIZE), 2 do
    local first, second = bytes:byte(at, at + 1)
    if first ~= 0 or second ~= 0 then
      units = units + 1
      big_endian = big_endian + (second and first < 9 and 1 or 0)
      little_endian = little_endian + (second and second < 9 and 1 or 0)
    end
  end
  if math.max(big_endian, little_endian) <= units / 2 then
    return "8-bit"
  end
  return little_endian >= big_endian and "UTF-16LE" or "UTF-16BE"
end

local function has_whole_line(bytes)
  if not bytes:find(".[\r\n]") then
    return false
  end
  return #bytes % 2 == 0 or detect_encoding(bytes .. "\0") == "8-bit" -- or its end is half a unit
end

-- Turns a stream in UTF-16 into UTF-8, and lets any other through.
local function new_transcoder()
  local buffer = ""
  local detected
  return function(bytes, final)
    buffer = buffer .. bytes
    if not detected and (final or #buffer >= SAMPLE_SIZE or has_whole_line(buffer)) then
      detected = detect_encoding(buffer)
    end
    local text = ""
    if detected == "8-bit" then
      text = buffer
      buffer = ""
    elseif detected then
      text, buffer = core.to_utf8(detected, buffer)
    end
    if final and buffer ~= "" then
      return text .. REPLACEMENT
    end
    return text
  end
end

-- Turns each line end of a stream into "\n", even a "\r\n" that is split between two parts.
local function new_newline_filter()
  local is_after_return = false
  return function(text)
    if text == "" then
      return text
    end
    local start = is_after_return and text:sub(1, 1) == "\n" and 2 or 1
    is_after_return = text:sub(-1) == "\r"
    return (text:sub(start):gsub("\r\n?", "\n"))
  end
end

---@alias signctl.Line string|false false stands for a line that is too long
---@alias signctl.LineDecoder fun(bytes: string, final?: boolean): signctl.Line[]

---A function that takes any part of a stream, and returns the lines that it completes.
---@param limit number a line of more bytes comes back as false, as soon as that is known
---@return signctl.LineDecoder
function encoding.line_decoder(limit)
  local transcode = new_transcoder()
  local filter_newlines = new_newline_filter()
  local unfinished = ""
  local is_skipping = false -- the rest of a line that was too long
  return function(bytes, final)
    local text = unfinished .. filter_newlines(transcode(bytes, final))
    local lines = {}
    local at = 1
    while at <= #text do
      local stop = text:find("\n", at, true) or #text + 1
      local line = text:sub(at, stop - 1)
      local is_whole = final or stop <= #text
      if not is_skipping then
        if #line > limit then
          table.insert(lines, false)
        elseif is_whole then
          table.insert(lines, to_utf8((line:gsub(UTF8_MARK, ""))))
        else
          break
        end
      end
      is_skipping = not is_whole
      at = stop + 1
    end
    unfinished = text:sub(at)
    return lines
  end
end

---A whole file, with "\n" between its lines and none after the last.
---@param bytes string
---@return string
function encoding.decode(bytes)
  return table.concat(encoding.line_decoder(math.huge)(bytes, true), "\n")
end

return encoding
