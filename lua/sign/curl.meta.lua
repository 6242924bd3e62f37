---@meta sign.curl
-- signctl's HTTP client, in C. It never blocks, and it is not public.

---Proxies come from the environment, as libcurl finds them.
---@class sign.curl.Request
---@field url string
---@field milliseconds number
---@field size_limit integer of the answer's body, after decompression
---@field addresses string[] as for CURLOPT_RESOLVE, since it looks up no name itself
---@field method? string GET by default
---@field body? string it holds no NUL
---@field reads_any_body? boolean even that of an answer outside 2xx
---@field is_direct? boolean it goes through no proxy
---@field headers? string[]
---@field user? string
---@field password? string
---@field user_agent? string
---@field ca_file? string this and `ca_folder` take the place of the system's authorities
---@field ca_folder? string

---"host" and "proxy" say whose address is needed.
---@alias sign.curl.Cause "host"|"proxy"|"connect"|"timeout"|"tls"|"certificate"|"authority"|"closed"|"compression"|"http"|"tunnel"|"head"|"size"|"other"

---@class sign.curl.Result
---@field status integer 0 unless a whole head came
---@field cause? sign.curl.Cause if it failed
---@field detail? string it holds nothing of the request
---@field head string unless it failed
---@field body string likewise; for a status outside 2xx, it needs `reads_any_body`

---@class sign.curl.Client: userdata
---@field start fun(self, request: sign.curl.Request): number?, string? its id
---@field awaited fun(self): number, integer? call `advance` after so many seconds, or once this is readable; without one, call it often
---@field advance fun(self)
---@field take fun(self): number?, sign.curl.Result a request that has ended, by its id

---@class sign.curl.Url
---@field url string without its login
---@field scheme string
---@field host? string
---@field port? string
---@field user? string
---@field password? string

---@class sign.curl
---@field new fun(): sign.curl.Client?, string?
---@field parse_url fun(text: string, base?: string): sign.curl.Url?
---@field parse_date fun(text: string): number?
local curl = {}

return curl
