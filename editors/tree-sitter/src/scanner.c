// The tokens that nest, which no regular expression can read: `(* … *)` and refinements.

#include "tree_sitter/parser.h"

// Tree-sitter asks for every token while it recovers from an error, and only then for RECOVERING.
enum Token { COMMENT, BRACED, BRACKETED, RECOVERING };

static bool take(TSLexer *lexer, int32_t wanted) {
  if (lexer->lookahead != wanted) return false;
  lexer->advance(lexer, false);
  return true;
}

static bool is_space(int32_t c) {
  return c == ' ' || (c >= '\t' && c <= '\r') || c == 0xA0 || c == 0x1680 ||
         (c >= 0x2000 && c <= 0x200A) || c == 0x202F || c == 0x205F || c == 0x3000 || c == 0xFEFF;
}

static bool is_line_end(int32_t c) { return c == '\n' || c == '\r'; }

// Reads on after `(*`. With a `)` next, it is a comment to the end of the line.
static bool comment(TSLexer *lexer) {
  if (take(lexer, ')')) {
    while (!lexer->eof(lexer) && !is_line_end(lexer->lookahead)) lexer->advance(lexer, false);
    return true;
  }
  for (unsigned depth = 1; depth > 0;) {
    if (lexer->eof(lexer)) return false;
    if (take(lexer, '(')) {
      if (take(lexer, '*') && !take(lexer, ')')) depth++;
    } else if (take(lexer, '*')) {
      if (take(lexer, ')')) depth--;
    } else {
      lexer->advance(lexer, false);
    }
  }
  return true;
}

// Reads on after `open`. A quote may start a string or stand alone, as in `c != '"'`, so brackets
// are counted both ways, and the end is the first after which the statement can go on.
static bool refinement(TSLexer *lexer, int32_t open, int32_t close) {
  int depth = 1, unquoted_depth = 1;
  bool is_quoted = false, has_end = false;
  while (!lexer->eof(lexer) && (is_quoted || lexer->lookahead != ';')) {
    int32_t c = lexer->lookahead;
    lexer->advance(lexer, false);
    int step = (c == open) - (c == close);
    is_quoted = c == '"' ? !is_quoted : is_quoted && !is_line_end(c);
    depth += step;
    if (!is_quoted) unquoted_depth += step;
    if (c != close || (depth > 0 && unquoted_depth > 0)) continue;
    lexer->mark_end(lexer);
    has_end = true;
    while (is_space(lexer->lookahead)) lexer->advance(lexer, false);
    switch (lexer->lookahead) {
      case ',': case ')': case ';': case '{': case '/': case '(': return true;
    }
  }
  return has_end;
}

bool tree_sitter_scribble_external_scanner_scan(void *state, TSLexer *lexer, const bool *valid) {
  while (is_space(lexer->lookahead)) lexer->advance(lexer, true);
  if (take(lexer, '(')) {
    lexer->result_symbol = COMMENT;
    return take(lexer, '*') && comment(lexer);
  }
  if (valid[RECOVERING]) return false;
  if (valid[BRACED] && take(lexer, '{')) {
    lexer->result_symbol = BRACED;
    return refinement(lexer, '{', '}');
  }
  lexer->result_symbol = BRACKETED;
  return valid[BRACKETED] && take(lexer, '[') && refinement(lexer, '[', ']');
}

// The scanner keeps no state.
void *tree_sitter_scribble_external_scanner_create(void) { return NULL; }
void tree_sitter_scribble_external_scanner_destroy(void *state) {}
unsigned tree_sitter_scribble_external_scanner_serialize(void *state, char *bytes) { return 0; }
void tree_sitter_scribble_external_scanner_deserialize(void *state, const char *bytes, unsigned length) {}
