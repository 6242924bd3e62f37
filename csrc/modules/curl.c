/* sign.curl: HTTP requests that never block, on libcurl's multi interface.
 * lua/sign/curl.meta.lua describes it. */
#include "transport/posix.h"

#include "binding/compat.h"
#include "modules/curl/transfer.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/epoll.h>
#endif

#define CLIENT "sign.curl.Client"
#define ADDRESS "sign.curl.Address"

int luaopen_sign_curl(lua_State *L);

typedef struct job {
    struct job *next, **link; /* `link` is what points to this one */
    lua_Number id;
    sign_curl_transfer transfer;
} job;

typedef struct {
    CURLM *multi;
    int poller; /* -1 where the system has none */
    job *jobs;
    lua_Number last_id;
} client;

#ifdef __linux__
/* A socket that cannot be watched leaves its transfer to time out. */
static int on_socket(CURL *easy, curl_socket_t fd, int wanted, void *data, void *own) {
    (void)easy;
    (void)own;
    const client *self = data;
    struct epoll_event event = {.data.fd = fd};
    event.events |= wanted & CURL_POLL_IN ? EPOLLIN : 0;
    event.events |= wanted & CURL_POLL_OUT ? EPOLLOUT : 0;
    epoll_ctl(self->poller, EPOLL_CTL_DEL, fd, NULL);
    if (event.events != 0) {
        epoll_ctl(self->poller, EPOLL_CTL_ADD, fd, &event);
    }
    return 0;
}

static bool open_poller(client *self) {
    self->poller = epoll_create1(EPOLL_CLOEXEC);
    curl_multi_setopt(self->multi, CURLMOPT_SOCKETFUNCTION, on_socket);
    curl_multi_setopt(self->multi, CURLMOPT_SOCKETDATA, self);
    return self->poller >= 0;
}

/* One socket at a time, so that the caller's other work comes in between. */
static void advance(client *self) {
    struct epoll_event event;
    int running = 0;
    bool is_ready = epoll_wait(self->poller, &event, 1, 0) == 1;
    int fd = is_ready ? event.data.fd : CURL_SOCKET_TIMEOUT;
    curl_multi_socket_action(self->multi, fd, 0, &running);
}
#else
static bool open_poller(client *self) {
    (void)self;
    return true;
}

static void advance(client *self) {
    int running = 0;
    curl_multi_perform(self->multi, &running);
}
#endif

static int push_failure(lua_State *L, int error) {
    lua_pushnil(L);
    lua_pushstring(L, strerror(error));
    return 2;
}

static int curl_new(lua_State *L) {
    client *self = lua_newuserdata(L, sizeof *self);
    *self = (client){.poller = -1};
    sign_lua_set_type(L, CLIENT);
    self->multi = curl_multi_init();
    if (self->multi == NULL || !open_poller(self)) {
        return push_failure(L, errno);
    }
    curl_multi_setopt(self->multi, CURLMOPT_PIPELINING, (long)CURLPIPE_NOTHING);
    return 1;
}

static client *check_client(lua_State *L) {
    client *self = luaL_checkudata(L, 1, CLIENT);
    luaL_argcheck(L, self->multi != NULL, 1, "closed");
    return self;
}

static job *add_job(client *self) {
    job *added = calloc(1, sizeof *added);
    if (added == NULL) {
        return NULL;
    }
    added->id = ++self->last_id;
    added->next = self->jobs;
    added->link = &self->jobs;
    if (added->next != NULL) {
        added->next->link = &added->next;
    }
    self->jobs = added;
    return added;
}

static void free_job(client *self, job *ended) {
    if (ended->transfer.easy != NULL) {
        curl_multi_remove_handle(self->multi, ended->transfer.easy);
    }
    sign_curl_transfer_close(&ended->transfer);
    free(ended);
}

static void remove_job(client *self, job *ended) {
    *ended->link = ended->next;
    if (ended->next != NULL) {
        ended->next->link = ended->link;
    }
    free_job(self, ended);
}

/* It stays on the stack, so the pointer is good until the caller returns. */
static const char *text_field(lua_State *L, const char *key) {
    lua_getfield(L, 2, key);
    return lua_tostring(L, -1);
}

static bool boolean_field(lua_State *L, const char *key) {
    lua_getfield(L, 2, key);
    return lua_toboolean(L, -1) != 0;
}

static lua_Number number_field(lua_State *L, const char *key, lua_Number most) {
    lua_getfield(L, 2, key);
    lua_Number number = lua_tonumber(L, -1);
    luaL_argcheck(L, number >= 1 && number <= most, 2, key);
    return number;
}

static bool copy_list(lua_State *L, const char *key, struct curl_slist **list) {
    lua_getfield(L, 2, key);
    int count = lua_istable(L, -1) ? (int)sign_lua_length(L, -1) : 0;
    for (int i = 1; i <= count; i++) {
        lua_rawgeti(L, -1, i);
        struct curl_slist *longer = curl_slist_append(*list, luaL_checkstring(L, -1));
        lua_pop(L, 1);
        if (longer == NULL) {
            return false;
        }
        *list = longer;
    }
    return true;
}

static int client_start(lua_State *L) {
    client *self = check_client(L);
    luaL_checktype(L, 2, LUA_TTABLE);
    sign_curl_request request = {
        .url = text_field(L, "url"),
        .user = text_field(L, "user"),
        .password = text_field(L, "password"),
        .user_agent = text_field(L, "user_agent"),
        .ca_file = text_field(L, "ca_file"),
        .ca_folder = text_field(L, "ca_folder"),
        .method = text_field(L, "method"),
        .body = text_field(L, "body"),
        .reads_any_body = boolean_field(L, "reads_any_body"),
        .is_direct = boolean_field(L, "is_direct"),
        .milliseconds = (long)number_field(L, "milliseconds", 1e9),
        .size_limit = (size_t)number_field(L, "size_limit", 1e9),
    };
    job *added = add_job(self);
    if (added == NULL) {
        return push_failure(L, ENOMEM);
    }
    sign_curl_transfer *transfer = &added->transfer;
    if (!copy_list(L, "headers", &transfer->headers) ||
        !copy_list(L, "addresses", &transfer->addresses) ||
        !sign_curl_transfer_open(transfer, &request) ||
        curl_easy_setopt(transfer->easy, CURLOPT_PRIVATE, added) != CURLE_OK ||
        curl_multi_add_handle(self->multi, transfer->easy) != CURLM_OK) {
        remove_job(self, added);
        return push_failure(L, ENOMEM);
    }
    lua_pushnumber(L, added->id);
    return 1;
}

static int client_advance(lua_State *L) {
    advance(check_client(L));
    return 0;
}

static int client_awaited(lua_State *L) {
    client *self = check_client(L);
    long milliseconds = -1;
    curl_multi_timeout(self->multi, &milliseconds);
    lua_pushnumber(L, milliseconds < 0 ? 1 : (lua_Number)milliseconds / 1000);
    if (self->poller < 0) {
        return 1;
    }
    lua_pushinteger(L, self->poller);
    return 2;
}

static void set_text(lua_State *L, const char *key, const char *text) {
    lua_pushstring(L, text);
    lua_setfield(L, -2, key);
}

static void set_bytes(lua_State *L, const char *key, const sign_curl_bytes *bytes) {
    lua_pushlstring(L, bytes->size > 0 ? bytes->data : "", bytes->size);
    lua_setfield(L, -2, key);
}

static int client_take(lua_State *L) {
    client *self = check_client(L);
    int left = 0;
    const CURLMsg *message = curl_multi_info_read(self->multi, &left);
    if (message == NULL) {
        return 0;
    }
    char *own = NULL;
    curl_easy_getinfo(message->easy_handle, CURLINFO_PRIVATE, &own);
    job *ended = (void *)own;
    const char *detail = NULL;
    const char *cause = sign_curl_transfer_cause(&ended->transfer, message->data.result, &detail);
    lua_pushnumber(L, ended->id);
    lua_newtable(L);
    lua_pushinteger(L, ended->transfer.status);
    lua_setfield(L, -2, "status");
    set_text(L, "cause", cause);
    set_text(L, "detail", detail);
    if (cause == NULL) {
        set_bytes(L, "head", &ended->transfer.head);
        set_bytes(L, "body", &ended->transfer.body);
    }
    remove_job(self, ended);
    return 2;
}

static int client_collect(lua_State *L) {
    client *self = luaL_checkudata(L, 1, CLIENT);
    while (self->jobs != NULL) {
        job *first = self->jobs;
        self->jobs = first->next;
        free_job(self, first);
    }
    curl_multi_cleanup(self->multi);
    if (self->poller >= 0) {
        close(self->poller);
    }
    *self = (client){.poller = -1};
    return 0;
}

/* Lua owns this, so that nothing leaks if it runs out of memory. */
typedef struct {
    CURLU *url;
    char *part;
} address;

static int address_collect(lua_State *L) {
    address *self = luaL_checkudata(L, 1, ADDRESS);
    curl_url_cleanup(self->url);
    curl_free(self->part);
    *self = (address){0};
    return 0;
}

static void set_part(lua_State *L, address *self, const char *key, CURLUPart part, unsigned flags) {
    curl_free(self->part);
    self->part = NULL;
    if (curl_url_get(self->url, part, &self->part, flags) == CURLUE_OK) {
        set_text(L, key, self->part);
    }
}

static int curl_parse_url(lua_State *L) {
    const unsigned flags = CURLU_NON_SUPPORT_SCHEME | CURLU_URLENCODE | CURLU_ALLOW_SPACE;
    const char *text = luaL_checkstring(L, 1);
    const char *base = luaL_optstring(L, 2, NULL);
    address *self = lua_newuserdata(L, sizeof *self);
    *self = (address){0};
    sign_lua_set_type(L, ADDRESS);
    self->url = curl_url();
    if ((base != NULL && curl_url_set(self->url, CURLUPART_URL, base, 0) != CURLUE_OK) ||
        curl_url_set(self->url, CURLUPART_URL, text, flags) != CURLUE_OK) {
        return 0;
    }
    lua_newtable(L);
    set_part(L, self, "scheme", CURLUPART_SCHEME, 0);
    set_part(L, self, "host", CURLUPART_HOST, 0);
    set_part(L, self, "port", CURLUPART_PORT, 0);
    set_part(L, self, "user", CURLUPART_USER, CURLU_URLDECODE);
    set_part(L, self, "password", CURLUPART_PASSWORD, CURLU_URLDECODE);
    curl_url_set(self->url, CURLUPART_USER, NULL, 0);
    curl_url_set(self->url, CURLUPART_PASSWORD, NULL, 0);
    set_part(L, self, "url", CURLUPART_URL, 0);
    return 1;
}

static int curl_parse_date(lua_State *L) {
    time_t time = curl_getdate(luaL_checkstring(L, 1), NULL);
    if (time == -1) {
        return 0;
    }
    lua_pushnumber(L, (lua_Number)time);
    return 1;
}

int luaopen_sign_curl(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"start", client_start}, {"advance", client_advance}, {"awaited", client_awaited},
        {"take", client_take},   {"__gc", client_collect},    {NULL, NULL},
    };
    static const luaL_Reg address_methods[] = {{"__gc", address_collect}, {NULL, NULL}};
    static const luaL_Reg functions[] = {
        {"new", curl_new},
        {"parse_url", curl_parse_url},
        {"parse_date", curl_parse_date},
        {NULL, NULL},
    };
    if (curl_global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK) {
        return luaL_error(L, "libcurl cannot start");
    }
    sign_lua_new_class(L, CLIENT, methods);
    sign_lua_new_class(L, ADDRESS, address_methods);
    lua_newtable(L);
    sign_lua_set_functions(L, functions);
    return 1;
}
