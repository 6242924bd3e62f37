local expect = require "spec.support.expect"
local sign = require "sign"

local vectors = require "spec.support.vectors" "m500"
if not vectors then
  return
end

local message = sign.message

local function board(addr)
  return sign.m500 { addr = addr, effect = false }
end

local function styled(effect, font, text, into)
  return (into or message()):frame(effect):red():font(font):text(text)
end

local builds = {}

function builds.C1()
  return board("all"):encode("show", styled(nil, "default", "Hello World"))
end

function builds.C3()
  local built = styled(nil, "default", "7_6default"):color("bright_red"):font("short")
  styled(nil, "short_wide", "5_11shortwide", built):color("bright_red"):font("short")
  styled(nil, "short", "5_6short", built):color("bright_red")
  styled(nil, "wide", "7_11wide", built):color("bright_red"):font("short")
  styled(nil, "wider", "7_9", built):color("bright_red"):font("short")
  styled(nil, "extra_wide", "7_17extrawide", built):color("bright_red"):font("short")
  return board(1):encode("show", styled(nil, "small", "smallfont", built))
end

function builds.C5()
  local built = message()
  for effect, text in
    ([[cyclic=cyclic immediate=immediate open_from_right=open_right
    open_from_left=open_left open_from_center=opn_f_cntr open_to_center=opn_t_cntr
    cover_from_center=cvr_f_cntr cover_from_right=cvr_f_rght cover_from_left=cvr_f_left
    cover_to_center=cvr_t_cntr scroll_up=scroll_up scroll_down=scroll_down
    interlace_to_center=interl_cntr interlace_cover=interl_cvr cover_up=cover_up
    cover_down=cover_down scan_line=scan_line explode=explode pac_man=pacman
    fall_and_stack=fall_stack shoot=shoot flash=flash random=random
    slide_in=slide_in]]):gmatch("(%S+)=(%S+)")
  do
    styled(effect, "default", text, built):color("bright_red"):font("short")
  end
  return board(1):encode("show", styled("auto", "default", "auto", built))
end

function builds.C14()
  return sign.m500({ addr = 1 }):encode("show", styled(nil, "default", "Hello"))
end

function builds.V1()
  local built = sign.markup(
    "<cyclic><red>User's Guide<cover_from_right><bright_yellow>easy to use"
      .. "<cover_up>give you power<fall_and_stack>moving sign"
      .. "<open_from_center><bright_green>Your wise choice"
  )
  return board(false):encode("show", built, { erase = true })
end

function builds.V2()
  return board(false)
    :packet({ erase = true })
    :file(1, message():red("FILE 01"))
    :file(2, message():color("bright_yellow"):text("FILE 02"))
    :file(3, message():color("bright_green"):text("FILE 03"))
    :set_playlist(0, { 1, 2, 3 })
    :bytes()
end

function builds.V4()
  return board(false):encode("set_alarm", 255, 1)
end

function builds.R1()
  return board(1):encode("show", "Hi")
end

function builds.R4()
  local built = message():frame("pac_man"):speed(8):color("bright_green"):font("extra_wide")
  return board({ 0, 5, 127 }):encode("show", built:text("X"), { file = 99 })
end

function builds.R7()
  local built =
    sign.markup("<scroll><speed 1><orange><font short>ab<yellow_on_green><font small>cd")
  return board(2):encode("show", built, { file = 7 })
end

function builds.R9()
  return board(1):packet({ erase = true }):bytes()
end

function builds.R12()
  local moment = { year = 2024, month = 3, day = 31, hour = 23, min = 59, sec = 58 }
  return board(1):encode("set_clock", moment)
end

function builds.R14()
  local built = message():time():pause(10):frame("scroll"):symbol("phone"):text("Call")
  built:sound("beep"):frame():cartoon("welcome"):frame():graphic("city")
  return sign.m500({ addr = 1 }):encode("show", built, { file = 3, erase = true })
end

function builds.R17()
  return sign.m500({ addr = false }):encode("show", "This is a test", { erase = true })
end

function builds.D3()
  return board({ 0, 1 }):encode("set_on_time", "8:30")
end

function builds.D5()
  return board({ 0, 1 }):encode("self_test")
end

local DECODER_ONLY = { C6 = true, C8 = true, C11 = true, V5 = true, R24 = true }

local function decoded(id)
  return assert(sign.decode("m500", expect.bytes(vectors[id])))
end

describe("the M500 captures", function()
  for id, hex in pairs(vectors) do
    it(id .. " decodes", function()
      assert.equal(1, #decoded(id))
    end)
    if not DECODER_ONLY[id] then
      it(id .. " comes out of the public API", function()
        expect.packet(hex, builds[id]())
      end)
    end
  end

  it("hold the idle sections that `false` sends", function()
    local packet = board(false):packet():set_schedule(0, false):set_alarm(false):set_chime(false)
    local sections = packet:set_on_time(false):set_off_time(false):bytes():sub(5)
    for _, id in ipairs { "C6", "C8", "C11" } do
      assert.equal(sections, expect.bytes(vectors[id]):sub(-#sections))
    end
    assert.equal(board(false):encode("set_chime", true):sub(5), expect.bytes(vectors.V5):sub(-4))
  end)

  it("mean what their sources say", function()
    local clock = { type = "clock", weekday = "fri", hours = 12, year = 1998, month = 3, day = 13 }
    clock.hour, clock.min, clock.sec = 8, 59, 50
    assert.same({ clock, { type = "chime", on = true } }, decoded("V5")[1].sections)
    local sections = decoded("C8")[1].sections
    assert.same({ type = "undocumented", value = 0x50 }, sections[1])
    assert.same({ type = "effect", value = "cyclic" }, sections[3].frames[1][5])
    assert.equal("..YYYYYYYYYYYYYY.......Y", decoded("R24")[1].sections[1].rows[1]:sub(1, 24))
  end)
end)
