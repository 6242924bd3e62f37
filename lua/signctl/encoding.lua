-- Text as people save it, to UTF-8 lines: UTF-8 or UTF-16 with or without a byte-order mark, or
-- Windows-1252, with any kind of line end.
local encoding = {}

local floor = math.floor

local SAMPLE_SIZE = 512
local REPLACEMENT = 0xFFFD
local UTF8_MARK = "^\239\187\191"
local UTF16_MARKS = { ["\255\254"] = "little", ["\254\255"] = "big" }
local UTF8_SEQUENCES = {
  "[\194-\223][\128-\191]",
  "[\224-\239][\128-\191][\128-\191]",
  "[\240-\244][\128-\191][\128-\191][\128-\191]",
}

-- From 0x80 to 0x9F. The bytes above stand for themselves.
-- stylua: ignore
local WINDOWS_1252 = {
  0x20AC, 0x0081, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021,
  0x02C6, 0x2030, 0x0160, 0x2039, 0x0152, 0x008D, 0x017D, 0x008F,
  0x0090, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014,
  0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0x009D, 0x017E, 0x0178,
}

local function utf8_of(point)
  if point < 0x80 then
    return string.char(point)
  end
  local tail, room = "", 0x40 -- what the first byte can still hold
  repeat
    tail = string.char(0x80 + point % 0x40) .. tail
    point, room = floor(point / 0x40), floor(room / 2)
  until point < room
  return string.char(0x100 - 2 * room + point) .. tail
end

local function from_windows_1252(character)
  return utf8_of(WINDOWS_1252[character:byte() - 0x7F] or character:byte())
end

---Takes what is not UTF-8 for Windows-1252.
---@param text string
---@return string
function encoding.to_utf8(text)
  if not text:find("[\128-\255]") then
    return text
  end
  local rest = text
  for _, sequence in ipairs(UTF8_SEQUENCES) do
    rest = rest:gsub(sequence, " ")
  end
  return rest:find("[\128-\255]") and text:gsub("[\128-\255]", from_windows_1252) or text
end

-- In UTF-16, alphabets have a high byte below any that other text holds.
local function byte_order(bytes)
  local units, small = floor(math.min(#bytes, SAMPLE_SIZE) / 2), { [0] = 0, 0 }
  for at = 1, units * 2 do
    small[at % 2] = small[at % 2] + (bytes:byte(at) < 9 and 1 or 0)
  end
  local likely = small[0] >= small[1] and "little" or "big"
  return UTF16_MARKS[bytes:sub(1, 2)] or math.max(small[0], small[1]) > units / 2 and likely
end

local function unit_at(bytes, at, order)
  local first, second = bytes:byte(at, at + 1)
  return second and (order == "big" and first * 256 + second or second * 256 + first)
end

-- Returns the character and its size, or nothing if it is not all there.
local function point_at(bytes, at, order)
  local unit = unit_at(bytes, at, order)
  if not unit or unit < 0xD800 or unit > 0xDFFF then
    return unit, 2
  end
  local low = unit_at(bytes, at + 2, order)
  if unit < 0xDC00 and low and low >= 0xDC00 and low <= 0xDFFF then
    return 0x10000 + (unit - 0xD800) * 0x400 + low - 0xDC00, 4
  end
  return low and REPLACEMENT, 2
end

-- Returns the text, and the bytes of an unfinished character.
local function from_utf16(bytes, order, final)
  local parts, at = {}, 1
  local point, size = point_at(bytes, at, order)
  while point do
    parts[#parts + 1], at = utf8_of(point), at + size
    point, size = point_at(bytes, at, order)
  end
  parts[#parts + 1] = final and at <= #bytes and utf8_of(REPLACEMENT) or nil
  return table.concat(parts), bytes:sub(at)
end

-- Turns a stream in UTF-16 into UTF-8, and lets any other through.
local function new_transcoder()
  local held, order = "", nil
  return function(bytes, final)
    held = held .. bytes
    if order == nil and (final or #held >= SAMPLE_SIZE or held:find(".[\r\n]")) then
      order = byte_order(held)
    end
    local text = ""
    if order then
      text, held = from_utf16(held, order, final)
    elseif order == false then
      text, held = held, ""
    end
    return text
  end
end

---A function that takes any part of a stream, and returns the lines that it completes.
---@param limit number a line of more bytes comes back as false, as soon as that is known
---@return fun(bytes: string, final?: boolean): (string|false)[]
function encoding.line_decoder(limit)
  local transcode, unfinished, after_return, skipping = new_transcoder(), "", false, false
  return function(bytes, final)
    local fresh, lines, at = transcode(bytes, final), {}, 1
    local text = unfinished .. fresh:gsub(after_return and "^\n" or "^", ""):gsub("\r\n?", "\n")
    after_return = fresh:sub(-1) == "\r" or after_return and fresh == ""
    while at <= #text do
      local stop = text:find("\n", at, true) or #text + 1
      local line, is_whole = text:sub(at, stop - 1), final or stop <= #text
      if not (is_whole or skipping or #line > limit) then
        break
      elseif not skipping then
        lines[#lines + 1] = #line <= limit and encoding.to_utf8((line:gsub(UTF8_MARK, "")))
      end
      skipping, at = not is_whole, stop + 1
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
