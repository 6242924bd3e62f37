local expect = require "spec.support.expect"
local shell = require "spec.support.shell"
local sign = require "sign"

local TYPO = 'bad markup at column 1: unknown tag "gren"'
local markup, S = sign.markup, sign.schedule

describe("a typo in markup", function()
  local board = sign.m500 { port = sign.simulator("m500"), gap = 0 }

  after_each(function()
    pcall(board.show, board, nil) -- takes the last failure, which other specs do not expect
    shell.clean_up()
  end)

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
    "return S():on(board, {\n  poll = 1,\n  fallback = BAD,\n})",
    "local function green() return BAD end\nS():on(board, { fallback = green() })",
    "local kept = { open = BAD }\nlocal function later() board:show(kept.open) end\nlater()",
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

  it("is named once", function()
    assert.matches("not nil$", run("pcall(message.lines, message, BAD, 'b') board:show(nil)"))
  end)

  it("is not blamed for a mistake that is no nil", function()
    assert.matches("not true$", run("BAD message:lines(true, 'b')"))
    expect.contains(TYPO, run("board:show(nil)"))
  end)

  for _, code in ipairs {
    "local _ = BAD S():on(board, { poll = 1 })",
    "for turn = 1, 2 do\nif turn == 2 then S():on(board, {}) end\nlocal _ = BAD\nend",
    "local function open() board:show(BAD or 'x') return board end\nS():on(open(), {})",
    "local function note() end\nlocal options = {}\nnote(options, BAD)\nS():on(board, options)",
  } do
    it("does not make a mistake of " .. code:gsub("\n", " "), function()
      assert.is_nil(run(code))
    end)
  end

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
