local expect = require "spec.support.expect"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"

local PREVIEW = shell.LUA .. " lua/signctl.lua preview "

local function file_with(content, name)
  return shell.write_file(shell.folder() .. "/" .. (name or "layout.txt"), content)
end

describe("signctl preview", function()
  after_each(shell.clean_up)

  it("prints plain text when piped, with the cost and the frames that are too wide", function()
    assert.equal(
      "| SALE\n| Fourteen chars\n38 bytes, 158 ms on the wire at 2400 baud\n"
        .. "frame 2 is too wide to stand still: 83 dots of 80\n",
      (shell.must(PREVIEW .. "-t m500 -a 1 " .. file_with("<wipe><red>SALE\n<up>Fourteen chars")))
    )
  end)

  it("reads markup as people save it", function()
    for _, content in ipairs {
      "\239\187\191<up>Zoë\r\n\r\n<up>Hi\r\n",
      "\255\254" .. ("<up>Zo\235\r\n<up>Hi"):gsub(".", "%0\0"),
      "\n<up>Zo\235\r<up>Hi",
    } do
      expect.contains("| Zoe\n| Hi\n", shell.must(PREVIEW .. "-t tricolor " .. file_with(content)))
    end
  end)

  it("takes a plain value for a numeric display, which needs no address", function()
    expect.contains("| 23\n12 bytes", shell.must("echo 23 | " .. PREVIEW .. "-t signaltech -"))
  end)

  it("runs a Lua layout, and writes an SVG", function()
    local file = file_with('return sign.message():green("Hi")', "layout.lua")
    shell.must(PREVIEW .. "-t m500 " .. file .. " --svg " .. file .. ".svg")
    expect.contains("<title>Hi</title>", shell.read_file(file .. ".svg"))
  end)

  it("ends with status 2, and says where the fault is", function()
    for part, file in pairs {
      ['line 2, column 3: unknown tag "rde"'] = file_with("a\nbc<rde>"),
      ['line 2, column 10: tricolor 1 on the preview: cannot show "☃"'] = file_with(
        "a\n<flash>né☃</flash> b"
      ),
      ["line 3, column 1: tricolor 1 on the preview: this sign has no font"] = file_with(
        "a\n\n<font wide>b"
      ),
      ['layout.lua:2: unknown color "gren"'] = file_with(
        '\nreturn sign.message():color("gren")',
        "layout.lua"
      ),
      ["returns nothing"] = file_with("", "layout.lua"),
      ["must be a string"] = file_with("return true", "layout.lua"),
      ["cannot read"] = "no-such-file",
    } do
      local _, status, stderr = shell.run(PREVIEW .. "-t tricolor " .. file)
      expect.contains(part, stderr)
      assert.equal(2, status)
    end
  end)

  it("suggests only what the sign has", function()
    local function complaint(flags, markup)
      return (select(3, shell.run(PREVIEW .. flags .. " " .. file_with(markup))))
    end
    for markup, case in pairs {
      ["<now>"] = { "snow", "-t alpha", "-t m500" },
      ["<frame snw>"] = { "snow", "-t alpha", "-t tricolor" },
      ["<fnt>"] = { "font", "-t m500", "-t tricolor" },
      ["<botom>"] = { "bottom", "-t tricolor", "-t m500" },
      ["<temperatur>"] = { "temperature", "-t m500", "-t alpha --model 4120c" },
      ["<explod>"] = { "explode", "-t alpha", "-t alpha --model betabrite" },
    } do
      expect.contains(('did you mean "%s"'):format(case[1]), complaint(case[2], markup))
      local other = complaint(case[3], markup)
      expect.contains("unknown", other)
      assert.is_nil(other:find(case[1]), other)
    end
    assert.matches("choose from green, red, yellow\n$", complaint("-t tricolor", "<color z>"))
  end)

  it("with --watch draws each save, and lives through errors", function()
    local file = file_with("one")
    local process = shell.start("exec " .. PREVIEW .. "-t m500 --watch " .. file .. " 2>&1")
    local function save(content)
      assert(os.rename(shell.write_file(file .. ".new", content), file))
    end
    assert.equal("| one", process.read_line())
    process.read_line()
    save("<oops>")
    expect.contains("line 1, column 1", process.read_line())
    save("two")
    assert.equal("| two", process.read_line())
  end)

  it("animates on a terminal, and leaves it as it was after Ctrl-C", function()
    local folder = shell.folder()
    local command = ("echo $$ >%s/pid; exec %s-t m500 --watch %s"):format(
      folder,
      PREVIEW,
      file_with("<wipe>Hello")
    )
    local output = shell.write_file(folder .. "/screen", "")
    local process = shell.start(
      ("TERM=xterm NO_COLOR= exec %s </dev/null >%s"):format(shell.on_terminal(command), output)
    )
    Peer.await(function()
      return select(2, shell.read_file(output):gsub("\27%[%d+A", "")) >= 3
    end)
    shell.must("kill -INT " .. shell.read_file(folder .. "/pid"))
    assert.is_nil(process.read_line())
    assert.matches("\27%[%?7h\27%[%?25h%s*$", shell.read_file(output))
  end)

  for _, signal in ipairs { "INT", "TERM" } do
    it("leaves no old rows after Enter, and gives echo back after SIG" .. signal, function()
      local folder = shell.folder()
      local tmux = ("tmux -f /dev/null -S %s/socket "):format(folder)
      local script = "sh -c 'echo $$ >%s/pid; exec %s-t m500 --watch %s'; echo ended; exec cat"
      local layout = file_with("<wipe>Hello")
      local path = file_with(script:format(folder, PREVIEW, layout), "run")
      shell.must(tmux .. "new-session -d -x 100 -y 30 env NO_COLOR= sh " .. path)
      shell.defer(function()
        shell.run(tmux .. "kill-server")
      end)
      local function await_screen(part)
        local screen
        Peer.await(function()
          screen = shell.must(tmux .. "capture-pane -p")
          return screen:find(part)
        end)
        return select(2, screen:sub(1, (screen:find(part))):gsub("\n", ""))
      end
      local row = await_screen("on the wire")
      shell.must(tmux .. "send-keys Enter Enter Enter")
      shell.write_file(layout, "<wipe>Fourteen chars")
      assert.equal(row + 1, await_screen("too wide"))
      shell.must(("kill -%s %s"):format(signal, shell.read_file(folder .. "/pid")))
      await_screen("ended")
      shell.must(tmux .. "send-keys typed")
      await_screen("typed")
    end)
  end

  it("uses no escape codes under NO_COLOR", function()
    local screen =
      shell.must("NO_COLOR=1 " .. shell.on_terminal(PREVIEW .. "-t m500 " .. file_with("<wipe>Hi")))
    assert.matches("^[^\27]*█[^\27]*$", screen)
  end)
end)
