-- A real nginx on loopback, with its own prefix, that runs the Lua which a request carries.
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local socket = require "socket"

local Nginx = {}
Nginx.__index = Nginx

local CONFIGURATION = [[
load_module /usr/lib/nginx/modules/ndk_http_module.so;
load_module /usr/lib/nginx/modules/ngx_http_lua_module.so;
daemon off;
$user
worker_processes $workers;
pid nginx.pid;
env PATH;
env SIGN_LUA;
error_log error.log warn;
events { worker_connections 1024; }
http {
  access_log off;
  client_body_temp_path body; proxy_temp_path body; fastcgi_temp_path body;
  uwsgi_temp_path body; scgi_temp_path body;
  lua_package_path "$checkout/lua/?.lua;$checkout/lua/?/init.lua;$checkout/?.lua;;";
  lua_package_cpath "$checkout/build/jit/?.so;;";
  lua_check_client_abort on;
  init_by_lua_block { sign = require "sign" $init }
  $http
  server {
    listen 127.0.0.1:$port reuseport backlog=1024;
    location / {
      content_by_lua_block {
        ngx.req.read_body()
        local results = { select(2, pcall(assert(loadstring(ngx.req.get_body_data())))) }
        for index = 1, table.maxn(results) do results[index] = tostring(results[index]) end
        ngx.print(table.concat(results, "|"))
      }
    }
  }
}
]]

-- options: workers, init (Lua, in the master), and http (directives).
function Nginx.start(options)
  local folder, port = shell.folder(), Peer.free_port()
  shell.write_file(folder .. "/nginx.conf", (CONFIGURATION:gsub("%$(%a+)", {
    user = shell.must("id -u") == "0\n" and "user root;" or "",
    workers = options.workers or 2,
    checkout = shell.must("pwd"):match("[^\n]+"),
    init = options.init or "",
    http = options.http or "lua_shared_dict sign 1m;",
    port = port,
  })))
  -- The paths are for another Lua than nginx's, and so only for what its requests start.
  local command = 'PATH="$PATH:/usr/sbin" exec env -u LUA_PATH -u LUA_CPATH '
    .. [[SIGN_LUA="env LUA_PATH='$LUA_PATH' LUA_CPATH='$LUA_CPATH' $SIGN_LUA" ]]
    .. "nginx -p %s -c nginx.conf -e error.log"
  local process = shell.start(command:format(folder))
  shell.defer(function()
    process.stop("TERM")
  end)
  Peer.await(function()
    local client = socket.connect("127.0.0.1", port)
    return client and client:close()
  end)
  return setmetatable({ port = port, folder = folder, process = process }, Nginx)
end

-- Returns a request whose `result()` waits for the code's results, joined with "|".
function Nginx:begin(code)
  local client = assert(socket.connect("127.0.0.1", self.port))
  client:settimeout(60)
  assert(client:send(("POST / HTTP/1.0\r\nContent-Length: %d\r\n\r\n%s"):format(#code, code)))
  local request = {}
  function request.result()
    local response, _, partial = client:receive("*a")
    client:close()
    return (response or partial):match("\r\n\r\n(.*)")
  end
  function request.abort()
    client:close()
  end
  return request
end

function Nginx:run(code)
  return self:begin(code).result()
end

-- The system picks the worker for each connection, so try until it is this one (from 0).
function Nginx:run_in_worker(id, code)
  local result
  Peer.await(function()
    result = self:run(("if ngx.worker.id() ~= %d then return 'elsewhere' end %s"):format(id, code))
    return result ~= "elsewhere"
  end)
  return result
end

-- For one worker. Returns once the old one takes no more requests.
function Nginx:reload()
  local old = self:run("return ngx.worker.pid()")
  shell.must("kill -HUP " .. self.process.pid)
  Peer.await(function()
    local title, status = shell.run("cat /proc/" .. old .. "/cmdline")
    return status ~= 0 or title == "" or title:find("shutting down")
  end)
end

function Nginx:log()
  return shell.read_file(self.folder .. "/error.log")
end

return Nginx
