test_that("bad arguments are refused before a server starts", {
  skip_if_not_installed("shiny")
  refused <- function(kind, pattern, ...) {
    expect_error(av_view(..., browse = FALSE), pattern, class = paste0("avnode_error_", kind))
  }
  refused("argument", "cannot show", 1:3)
  refused("argument", "port", viewed_fit(), port = 0.5)
  refused("argument", "edits", viewed_fit(), edits = data.frame())
  refused("argument", "own settings", viewed_fit(), afr = 7)
  refused("argument", "Name every", viewed_fit(), 7)
  refused("file", "does not exist", local_path("absent.txt"))
  refused("file", "no result", withr::local_tempdir())
  refused("file", "no saved result", local_path("absent.rds"))
  refused("format", "later version", replace(viewed_fit(), "format_version", 99L))
})

test_that("it listens on the loopback address whatever the options say, and returns the edits", {
  skip_if_not_installed("shiny")
  interrupt <- function(url) rlang::signal("", "interrupt")
  withr::local_options(shiny.host = "127.0.0.2", viewer = interrupt)
  out_dir <- local_path("out")
  address <- "http://127.0.0.1:[0-9]+/[?]token=[0-9a-f]{32}"
  expect_message(value <- av_view(viewed_fit(), out_dir = out_dir), address)
  expect_identical(value$result, viewed_fit())
  expect_identical(nrow(value$edits), 0L)
  expect_false(dir.exists(out_dir))
})

test_that("a token does not depend on the seed, and leaves it alone", {
  tokens <- function(...) {
    withr::local_seed(1)
    before <- .Random.seed
    token <- random_token(...)
    expect_identical(.Random.seed, before)
    expect_match(token, "^[0-9a-f]{32}$")
    token
  }
  expect_false(tokens() == tokens())
  skip_if_not_installed("openssl")
  expect_false(tokens(local_path("none")) == tokens(local_path("none")))
})

test_that("the page and the reports need the token, under any host name", {
  skip_if_not_installed("shiny")
  writeLines("the report", report <- local_path("report.html"))
  viewer <- list(study = data.frame(id = c("a", "b"), report = c(report, NA)))
  get <- function(query, path = "/") {
    request <- list(QUERY_STRING = query, PATH_INFO = path, HTTP_HOST = "proxy.invalid")
    answer_http(viewer, "secret", request)
  }
  expect_s3_class(get("?token=secret&viewer_pane=1"), "shiny.tag.list")
  expect_identical(get("?token=secret&report=a")$content, readBin(report, "raw", 100))
  for (query in list(NULL, "", "?token=", "?token=secre", "?report=a", "?token=%", "?=&&=")) {
    expect_identical(get(query)$status, 403)
  }
  for (id in c("b", "c", "", report)) {
    expect_identical(get(paste0("?token=secret&report=", id))$status, 404)
  }
  expect_identical(get("?token=secret", "/report.html")$status, 404)
})

test_that("a tab that is out of date deletes and undoes nothing", {
  viewer <- local_viewer()
  mark_in(viewer, 100)
  seen <- mark_in(viewer, 200)$revision
  ask_viewer(viewer, "delete", edit = 1, revision = seen)
  for (action in c("delete", "undo")) {
    state <- ask_viewer(viewer, action, edit = 1, revision = seen)
    expect_match(state$refusal, "changed elsewhere")
    expect_equal(unclass(state$edits$from), 200)
  }
})

test_that("a malformed request is refused, and changes nothing", {
  viewer <- local_viewer()
  refused <- function(...) expect_error(ask_viewer(viewer, ...), class = "avnode_error")
  refused("read", path = "other.txt")
  refused(NULL)
  refused("open", row = 2)
  refused("open", row = "1")
  refused("window", window = 2)
  refused("ecg", from = 0, to = 1)
  refused("edit", from = 1, to = list(), edit = "exclude")
  refused("edit", from = 1, to = 5, edit = "=cmd()")
  refused("edit", from = 1e6, to = 2e6, edit = "exclude")
  expect_false(ask_viewer(viewer, "open")$can_undo)
  expect_false(dir.exists(viewer$out_dir))
})
