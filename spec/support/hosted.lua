-- Runs the tests of an ordinary spec file inside a request to a real nginx. The file is read twice:
-- by busted to name its tests, and by the worker to run one of them.
local namespace = require "spec.support.namespace"
local Nginx = require "spec.support.nginx"
local shell = require "spec.support.shell"

local hosted = {}

local function call_each(actions)
  for _, action in ipairs(actions) do
    action()
  end
end

local function copy(list)
  return { (rawget(table, "unpack") or rawget(_G, "unpack"))(list) }
end

-- As much of busted as these specs use. Returns the tests by name, and the names in order.
local function collect(path)
  local tests, names, scope = {}, {}, { name = "", before = {}, after = {} }
  local globals = setmetatable({ assert = require "luassert" }, { __index = _G })
  function globals.describe(name, body)
    local outer = scope
    scope = { before = copy(outer.before), after = copy(outer.after) }
    scope.name = outer.name .. name .. " "
    body()
    scope = outer
  end
  function globals.before_each(action)
    table.insert(scope.before, action)
  end
  function globals.after_each(action)
    table.insert(scope.after, 1, action)
  end
  function globals.it(name, body, in_namespace)
    table.insert(names, scope.name .. name)
    tests[scope.name .. name] = { body = body, scope = scope, in_namespace = in_namespace }
  end
  local own_it = namespace.it
  function namespace.it(name, body)
    globals.it(name, body, true)
  end
  assert(loadfile(path, "t", globals))()
  namespace.it = own_it
  return tests, names
end

-- The specs expect a script's default, which also leaves more to go wrong between commands.
local function keep_ports_open()
  local sign = require "sign"
  for family in pairs(require("sign.core").families) do
    local new = sign[family]
    sign[family] = function(options)
      options.keep_open = options.keep_open ~= false
      return new(options)
    end
  end
end

-- nginx's own sleep would not move an injected clock.
local function follow_injected_clock()
  local runtime = require "sign.runtime"
  local real_poll, real_wait = runtime.wait, runtime.nginx.wait
  function runtime.nginx.wait(nginx, ...)
    if runtime.wait == real_poll then
      return real_wait(nginx, ...)
    end
    return runtime.wait(...)
  end
end

local function explain(problem)
  return debug.traceback(tostring(problem), 2)
end

-- In the worker. Returns "passed", or what went wrong.
function hosted.run(path, name)
  keep_ports_open()
  follow_injected_clock()
  local test = collect(path)[name]
  local passed, problem = xpcall(function()
    call_each(test.scope.before)
    test.body()
  end, explain)
  call_each(test.scope.after)
  return passed and "passed" or problem
end

local function run_in_request(path, name)
  local nginx = Nginx.start { workers = 1 }
  local result = nginx:run(("return require('spec.support.hosted').run(%q, %q)"):format(path, name))
  local log = nginx:log()
  assert(result == "passed" and not log:find("%[error%]"), tostring(result) .. "\n" .. log)
end

-- In busted. Declares each of the file's tests, but for those whose names are keys of `left_out`.
function hosted.declare(path, left_out)
  local busted, caller = require "busted", debug.getinfo(2, "S").source:sub(2)
  local tests, names = collect(path)
  busted.describe("inside nginx,", function()
    busted.after_each(shell.clean_up)
    for _, name in ipairs(names) do
      local function test()
        run_in_request(path, name)
      end
      if not (left_out or {})[name] then
        local it = tests[name].in_namespace and namespace.it or busted.it
        it(name, test, caller)
      end
    end
  end)
end

return hosted
