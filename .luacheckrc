std = "min" -- what every Lua that we run on has
max_line_length = 100
max_comment_line_length = 170 -- an annotation cannot be wrapped
max_cyclomatic_complexity = 16
include_files = { "lua/**/*.lua", "examples/**/*.lua", "packaging/*.lua", "spec/**/*.lua", "*.rockspec" }
files["spec"] = { std = "min+busted" }
files["spec/**/*in_worker.lua"] = { std = "ngx_lua" }
for _, path in ipairs { "lua/sign/io/nginx*.lua", "examples/openresty" } do
  files[path] = { std = "ngx_lua" }
end
files["examples/service/signs.lua"] = { read_globals = { "sign" } }
