-- A real Chromium, driven over WebDriver.
local cjson = require "cjson"
local Peer = require "spec.support.peer"
local request = require "spec.support.http"
local shell = require "spec.support.shell"

local Browser = {}
Browser.__index = Browser

-- WebDriver's codes, from U+E000 on.
local KEYS = {
  Backspace = "\238\128\131",
  Tab = "\238\128\132",
  Enter = "\238\128\135",
  Shift = "\238\128\136",
  Control = "\238\128\137",
  Home = "\238\128\145",
  Right = "\238\128\148",
}

local function capabilities()
  local flags = {
    "--headless=new",
    "--disable-background-networking",
    "--disable-dev-shm-usage",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--window-size=1000,900",
    shell.must("id -u") == "0\n" and "--no-sandbox" or nil,
  }
  return {
    ["goog:chromeOptions"] = { args = flags },
    ["goog:loggingPrefs"] = { browser = "WARNING" },
  }
end

-- Chromium's helper processes outlive its session, and go on writing to the profile.
local function await_exit(folder)
  local naming_it = ("grep -ls '[/]%s' /proc/[0-9]*/cmdline"):format(folder:sub(2))
  Peer.await(function()
    return shell.run(naming_it) == ""
  end)
end

local function start_driver()
  shell.must("command -v chromedriver")
  local folder = shell.folder()
  shell.defer(function()
    await_exit(folder)
  end)
  local log = shell.write_file(folder .. "/log", "")
  shell.start(("HOME=%s TMPDIR=%s exec chromedriver --port=0 >%s 2>&1"):format(folder, folder, log))
  local port
  Peer.await(function()
    port = shell.read_file(log):match("successfully on port (%d+)%.")
    return port
  end)
  return port
end

function Browser.open(url)
  local port = start_driver()
  local browser = setmetatable({ port = port, path = "/session" }, Browser)
  local session = browser:post("", { capabilities = { alwaysMatch = capabilities() } })
  browser.path = "/session/" .. session.sessionId
  shell.defer(function()
    request(port, "DELETE", browser.path)
  end)
  browser:post("/url", { url = url })
  return browser
end

function Browser:post(path, parameters)
  local body = cjson.encode(parameters):gsub('"args":{}', '"args":[]') -- cjson has no empty list
  local response = request(self.port, "POST", self.path .. path, body)
  assert(response.status == 200, response.body)
  return response.json.value
end

function Browser:act(selector, action, parameters)
  local _, id = next(self:post("/element", { using = "css selector", value = selector }))
  self:post(("/element/%s/%s"):format(id, action), parameters or {})
end

-- WebDriver would leave it under what is stuck to the top of the window.
function Browser:click(selector)
  self:evaluate(("$(%q).scrollIntoView({block: 'nearest'})"):format(selector))
  self:act(selector, "click")
end

function Browser:type(selector, text)
  self:act(selector, "clear")
  self:act(selector, "value", { text = text })
end

-- Presses keys wherever the focus is. A key is a character, a name in KEYS, or as "Control+z".
function Browser:press(...)
  local actions = {}
  local function add(action, key)
    actions[#actions + 1] = key and { type = action, value = KEYS[key] or key }
  end
  for _, chord in ipairs { ... } do
    local held, key = chord:match("^(%a+)%+(.+)$")
    add("keyDown", held)
    add("keyDown", key or chord)
    add("keyUp", key or chord)
    add("keyUp", held)
  end
  self:post("/actions", { actions = { { type = "key", id = "keyboard", actions = actions } } })
end

-- A command of Chromium's own DevTools protocol.
function Browser:command(name, parameters)
  return self:post("/goog/cdp/execute", { cmd = name, params = parameters })
end

-- The value of a JavaScript expression, in which `$` finds an element.
function Browser:evaluate(expression)
  local script = "const $ = (selector) => document.querySelector(selector); return " .. expression
  return self:post("/execute/sync", { script = script, args = {} })
end

function Browser:await(expression)
  local is_met, problem = pcall(Peer.await, function()
    return self:evaluate(expression) == true
  end)
  if not is_met then
    error(("%s: %s\n%s"):format(problem, expression, self:evaluate("document.body.innerText")), 2)
  end
end

function Browser:await_text(selector, part)
  self:await(("!!$(%q)?.textContent.includes(%s)"):format(selector, cjson.encode(part)))
end

-- The console's warnings and errors since the last call.
function Browser:console()
  local lines = {}
  for index, entry in ipairs(self:post("/se/log", { type = "browser" })) do
    lines[index] = entry.message
  end
  return table.concat(lines, "\n")
end

return Browser
