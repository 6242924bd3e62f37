local core = require "sign.core"
local stream = require "sign.preview.stream"

-- What `sign.decode` gives for a packet of each family. These tables are public.

---A request, or an answer, which has only `command`.
---@class sign.SignaltechPacket
---@field command "number"|"full"|"open"|"closed"|"blank"|"ack"|"nak"
---@field addr? integer
---@field ack? boolean
---@field text? string
---@field checksum? integer

---@class sign.DcdigitalPacket
---@field command "number"|"clock"|"countup"|"countdown"
---@field group string
---@field channel string
---@field text? string of a number
---@field hours? 12|24 of a clock
---@field hour? integer of a clock, from 0 to 23
---@field action? "hold"|"start"|"pause"|"resume" of a timer
---@field min? integer of a clock, and of a timer's hold or start
---@field sec? integer of a timer's hold or start

---A part of a message, named as the builder's methods are. On tricolor an "effect" opens a block,
---and an "align" ends it.
---@class sign.DecodedItem
---@field type string
---@field value any

---A message or parameters.
---@class sign.TricolorPacket
---@field addr integer
---@field message? integer
---@field items? sign.DecodedItem[]
---@field parameters? sign.TricolorParameter[]

---By its type, it has `hour`, `min` and `sec`; `year`, `month` and `day`; `hz`; `speed`; or `slot`
---and the fields of `set_event`.
---@class sign.TricolorParameter
---@field type "time"|"date"|"flash_rate"|"speed"|"event"

---@class sign.M500DecodedPacket
---@field erase boolean
---@field addr? integer[]
---@field sections sign.M500Section[]

---By its type, it has `file` and `frames`; `id` and `files`; `id`, `days`, `from`, `through` and
---`files`; `count` and `minutes`; `on`; `hour`, `min` and `sec`, and for a clock also `year`,
---`month`, `day`, `weekday` and `hours`; `id` and `rows`; or `value`.
---@class sign.M500Section
---@field type "file"|"playlist"|"schedule"|"alarm"|"chime"|"on_time"|"off_time"|"clock"|"image"|"self_test"|"undocumented"
---@field frames? sign.DecodedItem[][] of a file
---@field through? string a schedule entry's last minute
---@field rows? string[] of an image, with ? for a colour that no document names

---@alias sign.DecodedPacket sign.SignaltechPacket|sign.DcdigitalPacket|sign.TricolorPacket|sign.M500DecodedPacket

-- An item may take one byte on the wire, and its table takes 150.
local SHARE_ITEMS_ABOVE = 1024 * 1024

local PROBLEMS = {
  cut = "the packet there is cut short or malformed",
  noise = "no packet starts there",
}

---sign.decode
---@param name string
---@param bytes string
---@param options? table
---@return sign.DecodedPacket[]? packets
---@return string? message
---@return sign.Code? code
return function(name, bytes, options)
  local codec, message = stream.open(name, bytes, options)
  if not codec then
    return nil, message, "invalid"
  end
  local packets, known_items = {}, #bytes > SHARE_ITEMS_ABOVE and {} or nil
  for kind, span, offset, flaw in stream.spans(codec, bytes, true) do
    if kind ~= "packet" then
      local problem = flaw and "the packet there has " .. flaw or PROBLEMS[kind]
      return nil, ("%s: bad byte at offset %d: %s"):format(name, offset, problem), "invalid"
    end
    packets[#packets + 1] = core.packet(codec, span, known_items)
  end
  return packets
end
