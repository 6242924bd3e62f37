local expect = require "spec.support.expect"
local fake_clock = require "spec.support.clock"
local shell = require "spec.support.shell"
local sign = require "sign"

local TYPO = 'bad markup at column 1: unknown tag "gren"'
local markup, S = sign.markup, sign.schedule

describe("a typo in markup", function()
  local board = sign.m500 { port = sign.simulator("m500"), gap = 0 }

  local clock

  before_each(function()
    clock = fake_clock()
  end)
  after_each(shell.clean_up)

  -- A raised error, or a returned one.
  local function error_of(action)
    local finished, first, second = pcall(action)
    return finished and second or first
  end

  local function run(code)
    local chunk = "local markup, S, board, message = ...\n" .. code:gsub("BAD", 'markup "<gren>x"')
    return error_of(function()
      return assert((loadstring or load)(chunk))(markup, S, board, sign.message()) -- luacheck: ignore
    end)
  end

  for _, code in ipairs {
    "S():rotate({ 'OPEN', BAD, 'Coffee' }, 10)",
    "S():rotate({\n  BAD,\n  markup '<red>fine',\n}, 10)",
    "local list = { print, BAD, 'Coffee' }\nS():rotate(list, 10)",
    "S()\n:at('7:00', 'x')\n:between('8:00', '9:00',\nBAD, { days = 'mon' })",
    "return S():at('8:00', BAD, { days = 'mon' })",
    "S():on(board, { fallback = BAD, poll = 1 })",
    "local options = { fallback = BAD }\nS():on(board, options)",
    "return S():on(board):alert(BAD, { seconds = 5 })",
    "assert(board:show(BAD, { file = 2 }))",
    "return board:show(BAD, { file = 2 })",
    "return board:encode('show', BAD, { file = 2 })",
    "message:lines(BAD, 'b')",
    "message:lines('a', BAD)",
    "message:flash(BAD)",
    "message:red(BAD)",
    "for _ = 1, 2 do local open = BAD\nS():at('8:00', open) end",
    "local function green(text) return markup('<gren>' .. text) end\nmessage:lines(green 'a', 'b')",
  } do
    it("is named by " .. code:gsub("\n", " "), function()
      expect.contains(TYPO, run(code))
    end)
  end

  for _, code in ipairs {
    "BAD\nboard:show(nil)",
    "BAD board:show(nil, { file = 2 })",
    "board:show(BAD)\nboard:show(nil)",
    "board:show(BAD or 'x')\nlocal missing\nboard:show(missing)",
    "local shown, problem = BAD\nboard:show(nil)",
    "local shown, problem = BAD\nS():at('8:00', nil, { days = problem })",
    "local shown = BAD or 'x'\nboard:show(nil)",
    "local function earlier() board:show(BAD or 'x') end\nearlier()\nboard:show(nil)",
    "local other = { BAD, 'x' }\nS():rotate({ 'a', nil, 'b' }, 5)",
    "pcall(function() message:lines(BAD, 'b') end) message:lines(nil, 'b')",
  } do
    it("is not blamed by " .. code:gsub("\n", " "), function()
      assert.matches("not nil$", run(code))
    end)
  end

  it("is not blamed when a loop comes back to its line later", function()
    local function show(template)
      board:show(template and (markup(template) or "x"))
    end
    show("<gren>x")
    clock.elapsed = 5
    assert.matches("not nil$", error_of(show))
  end)

  it("does not make a missing fallback a mistake", function()
    local options = { poll = 1 }
    for _ = 1, 2 do
      assert.is_table(S():on(board, options))
      assert.is_table(S():on(board, { poll = 1 }))
      assert.is_table(S():on(board, { fallback = markup "<gren>x" or "x" }))
      assert.is_nil(select(2, options, markup "<gren>x"))
    end
  end)

  it("is named in the first call of a program, at its line", function()
    local script =
      'sign.schedule():between("8:00", "9:00", sign.markup "<gren>x", { days = "mon" })'
    local _, errors = shell.must(shell.lua(script) .. " || true")
    assert.matches(":%d+: .*" .. TYPO, errors)
  end)
end)
