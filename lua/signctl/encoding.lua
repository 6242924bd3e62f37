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

-- In UTF-16, alphabets have a high byte below any that other text holds.
local function byte_order(bytes)
  local units, small = math.floor(math.min(#bytes, SAMPLE_SIZE) / 2), { [0] = 0, 0 }
  for at = 1, units * 2 do
    small[at % 2] = small[at % 2] + (bytes:byte(at) < 9 and 1 or 0)
  end
  local likely = small[0] >= small[1] and "UTF-16LE" or "UTF-16BE"
  return UTF16_MARKS[bytes:sub(1, 2)] or math.max(small[0], small[1]) > units / 2 and likely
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
      text, held = core.to_utf8(order, held)
    elseif order == false then
      text, held = held, ""
    end
    return final and held ~= "" and text .. REPLACEMENT or text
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
        lines[#lines + 1] = #line <= limit and to_utf8((line:gsub(UTF8_MARK, "")))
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
