local core = require "sign.core"
local device = require "sign.device"

---@class sign.core.Alpha: sign.core.Family
---@field content sign.core.Encoder the bytes that a text file would hold
---@field set_string sign.core.Encoder
---@field set_image sign.core.Encoder
---@field configure sign.core.Encoder
---@field set_sequence sign.core.Encoder
---@field set_window sign.core.Encoder takes a label, a name for its days, and two times in seconds
---@field set_clock sign.core.Encoder
---@field set_speaker sign.core.Encoder
---@field beep sign.core.Encoder
---@field release sign.core.Encoder
---@field erase sign.core.Encoder
---@field reset sign.core.Encoder
---@field info sign.core.Encoder
---@field answer fun(command: string): string the packet in which a sign sends it back
---@field model fun(model: string): string, integer, integer, boolean its type, its width and height or 0, and whether it is all red
local encode = core.families.alpha

---@class (partial) sign
---@field alpha fun(options?: sign.AlphaOptions): sign.Alpha

---@class sign.AlphaOptions: sign.DeviceOptions
---@field addr? integer
---@field model? string
---@field effect? string|false
---@field hours? 12|24
---@field replace? string
---@field checksum? boolean
---@field confirm? boolean

---One ASCII character, or a digit as a number.
---@alias sign.AlphaLabel string|integer

---@class sign.AlphaFile
---@field label sign.AlphaLabel
---@field type "text"|"string"|"image"
---@field size? integer in bytes, but for an image
---@field width? integer
---@field height? integer
---@field colors? 1|3|8

---@class sign.AlphaInfo
---@field firmware string
---@field firmware_date string as MMYY
---@field hour integer
---@field min integer
---@field hours 12|24
---@field speaker boolean
---@field memory integer in bytes
---@field free integer

---@class sign.AlphaShowOptions
---@field slot? sign.AlphaLabel the label of the text file to write
---@field file? sign.AlphaLabel another name for `slot`

---@class sign.Alpha: sign.Device
---@field files? table<string, sign.AlphaFile> what it last configured, which C checks writes against
---@field show fun(self, value: sign.Content|sign.Image, options?: sign.AlphaShowOptions): true?, string?, sign.Code?
---@field release fun(self): true?, string?, sign.Code?
---@field set_string fun(self, label: sign.AlphaLabel, value: sign.Content): true?, string?, sign.Code?
---@field set_image fun(self, label: sign.AlphaLabel, image: sign.Image): true?, string?, sign.Code?
---@field configure fun(self, files: sign.AlphaFile[]): true?, string?, sign.Code?
---@field erase fun(self): true?, string?, sign.Code?
---@field set_sequence fun(self, labels: sign.AlphaLabel[]): true?, string?, sign.Code?
---@field set_clock fun(self, t?: sign.Moment): true?, string?, sign.Code?
---@field set_speaker fun(self, on: boolean): true?, string?, sign.Code?
---@field beep fun(self, tone?: {seconds: number?, count: integer?, pitch: integer?}): true?, string?, sign.Code?
---@field reset fun(self): true?, string?, sign.Code?
---@field info fun(self): sign.AlphaInfo?, string?, sign.Code?
---@field upload fun(self, schedule: sign.Schedule): true?, string?, sign.Code?

local commands = {
  show = encode.show,
  release = encode.release,
  set_string = encode.set_string,
  set_image = encode.set_image,
  configure = encode.configure,
  erase = encode.erase,
  set_sequence = encode.set_sequence,
  set_speaker = encode.set_speaker,
  beep = encode.beep,
  reset = encode.reset,
  info = encode.info,
}

function commands.clear(self, ...)
  return encode.show(self, "", nil, ...)
end

function commands.set_clock(self, moment, ...)
  return encode.set_clock(self, require("sign.times").local_date(moment), ...)
end

function commands.upload(self, schedule, ...)
  local bytes, message, code = require("sign.families.alpha.upload")(self, schedule, ...)
  if not bytes then
    return nil, message, code
  end
  return bytes
end

local methods = {}

-- A command that failed on its way may have been carried out in part.
local function remember_files(self, files, sent, message, code)
  if sent then
    self.files = require("sign.families.alpha.files").by_label(files)
    return true
  elseif code ~= "invalid" and code ~= "unsupported" then
    self.files = nil
  end
  return nil, message, code
end

function methods.configure(self, files, ...)
  return remember_files(self, files, device.deliver(self, encode.configure(self, files, ...)))
end

function methods.erase(self, ...)
  return remember_files(self, nil, device.deliver(self, encode.erase(self, ...)))
end

function methods.upload(self, schedule, extra)
  local upload = require "sign.families.alpha.upload"
  local files
  local sent, message, code = device.deliver_fresh(self, function()
    local bytes, problem, cause, planned = upload(self, schedule, extra)
    files = planned
    return bytes, problem, cause
  end)
  return remember_files(self, files, sent, message, code)
end

function methods.info(self, ...)
  local request = encode.info(self, ...)
  local codec = self.codec -- the device may be closed while it waits for the answer
  local answer, message, code = device.transmit(self, { bytes = request })
  if not answer then
    return nil, message, code
  end
  local info = core.packet(codec, answer).commands[1]
  info.type = nil
  info.checksum = nil
  return info
end

local function image_room(options)
  local _, width, height = encode.model(options.model or "all")
  if width == 0 then
    return 80, 7
  end
  return width, height
end

local function image_files(options, slot)
  local width, height = image_room(options)
  local is_priority = tostring(slot) == "0" -- that file is always there
  local text = { label = not is_priority and slot or "A", type = "text", size = 1000 }
  local label = slot == "p" and "q" or "p"
  return { text, { label = label, type = "image", width = width, height = height } }
end

---@type sign.Family
return {
  name = "alpha",
  options = {
    addr = {
      default = 0,
      help = ("the sign's address, 1 to %d, or 0 for every sign"):format(encode.last_address),
    },
    model = {
      default = "all",
      is_text = true,
      help = "a name such as betabrite or 4120c, or the type character",
    },
    effect = { default = "immediate", help = "the effect for frames that name none, or false" },
    hours = { default = 24, help = "a clock of 12 or of 24 hours" },
    replace = { is_text = true, help = 'a character for one that the sign lacks, or ""' },
    checksum = { default = false, help = "add checksums, so that the sign drops a damaged packet" },
    confirm = { default = false, help = "read the sign's error status after each write" },
  },
  baud = 9600,
  gap = { serial = 0.25, network = 0.25 },
  hints = {
    timeout = "check the address, the model, the mode (8N1 or 7E2) and the sign's transmit wire",
    nak = "check how the sign's memory is configured, and the line for noise",
  },
  label = function(options)
    if options.addr ~= 0 then
      return ("%d"):format(options.addr)
    end
  end,
  slots = "a label such as A, or 0 for the priority file",
  image_room = image_room,
  image_files = image_files,
  reads_clock = { set_clock = true, upload = true },
  commands = commands,
  methods = methods,
  load_simulator = function()
    return (require "sign.families.alpha.simulator")
  end,
  load_probe = function()
    return (require "sign.families.alpha.probe")
  end,
}
