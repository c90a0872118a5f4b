/* SPDX-License-Identifier: MIT */
#include "site/sheet.h"

#include <csv.h>
#include <errno.h>

#include "site/utf16.h"

#define PIECE_SIZE 4096
#define HEAD_SIZE 16384 /* in which the header is looked for */
#define HEAD_ROWS 64
#define MAX_ROW_SIZE 32768

#define BYTE_ORDER_MARK "\xef\xbb\xbf"
#define OPEN_QUOTE "a quotation mark opens the cell, and none closes it"

struct sheet {
	struct sheet_handler handler;
	struct utf16 utf16;
	struct csv_parser parser;
	int error;
	const char *fault;

	bool started; /* until then, the text goes to head */
	size_t head_size;
	char head[HEAD_SIZE + UTF16_OUTPUT_SIZE(PIECE_SIZE)];

	struct sheet_row row;
	size_t last_width;
	bool has_text, after_return;
	size_t text_size;
	char text[MAX_ROW_SIZE];
};

static size_t starts_with_any(const char *text, const char *const *null_terminated)
{
	for (; *null_terminated; null_terminated++)
		if (after_prefix(text, *null_terminated))
			return strlen(*null_terminated);
	return 0;
}

char *sheet_tidy(char *cell)
{
	static const char *const no_break_spaces[] = { "\u00a0", "\u2007", "\u202f", NULL };
	static const char *const invisible[] = { BYTE_ORDER_MARK, "\u200b", "\u200e", "\u200f",
						 NULL };
	char *out = cell;
	bool gap = false;

	for (const char *in = cell; *in;) {
		bool ascii = (uint8_t)*in < 0x80;
		size_t space = ascii ? *in == ' ' || (*in >= '\t' && *in <= '\r')
				     : starts_with_any(in, no_break_spaces);
		size_t skipped = ascii || space ? space : starts_with_any(in, invisible);

		in += skipped;
		gap |= space > 0 && out > cell;
		if (skipped > 0)
			continue;
		if (gap)
			*out++ = ' ';
		gap = false;
		*out++ = *in++;
	}
	*out = '\0';
	return cell;
}

static void refuse(struct sheet *sheet, const char *fault)
{
	if (sheet->error == 0) {
		sheet->error = -EBADMSG;
		sheet->fault = fault;
	}
}

/* Two stray quotation marks make one cell of the rows between them, which must not vanish. */
static bool swallowed_rows(const struct sheet *sheet, const char *cell)
{
	size_t separators = 1;

	if (!strpbrk(cell, "\r\n"))
		return false;
	for (; *cell; cell++)
		separators += (uint8_t)*cell == sheet->parser.delim_char;
	return separators >= sheet->last_width && separators > 2;
}

/* Files that were joined have a mark each, behind which libcsv sees no quotation mark. */
static char *without_mark(char *cell, size_t size)
{
	if (!after_prefix(cell, BYTE_ORDER_MARK "\"") || cell[size - 1] != '"')
		return cell;
	cell[size - 1] = '\0';
	return cell + strlen(BYTE_ORDER_MARK) + (cell[strlen(BYTE_ORDER_MARK)] == '"');
}

static void on_cell(void *data, size_t size, void *userdata)
{
	struct sheet *sheet = userdata;
	char *cell = sheet->text + sheet->text_size;

	if (sheet->error < 0 || (size == 0 && sheet->row.width == SHEET_MAX_COLUMNS))
		return;
	if (sheet->row.width == SHEET_MAX_COLUMNS || size >= MAX_ROW_SIZE - sheet->text_size)
		return refuse(sheet, "the row is too long: it may have 256 cells and 32 KiB");
	if (strlen(data) != size)
		return refuse(sheet, "the file is not text; save as CSV UTF-8");
	if (sheet->last_width > 1 && swallowed_rows(sheet, data))
		return refuse(sheet, OPEN_QUOTE);

	memcpy(cell, data, size + 1);
	sheet->text_size += size + 1;
	cell = sheet_tidy(without_mark(cell, size));
	sheet->row.cells[sheet->row.width++] = cell;
	sheet->has_text |= *cell != '\0';
}

static void on_row_end(int terminator, void *userdata)
{
	struct sheet *sheet = userdata;
	bool second_half = terminator == '\n' && sheet->after_return && sheet->row.width == 0;

	sheet->after_return = terminator == '\r';
	if (sheet->error < 0 || second_half)
		return;
	if (sheet->has_text) {
		sheet->error = sheet->handler.on_row(&sheet->row, sheet->handler.userdata);
		sheet->last_width = sheet->row.width;
	}
	sheet->row.number++;
	sheet->row.width = sheet->text_size = 0;
	sheet->has_text = false;
}

struct trial {
	bool (*is_heading)(const char *cell);
	size_t rows, cells, headings, best;
};

static void count_heading(void *cell, UNUSED size_t size, void *userdata)
{
	struct trial *trial = userdata;

	if (trial->rows < HEAD_ROWS) {
		trial->cells += trial->cells < SHEET_MAX_COLUMNS;
		trial->headings += trial->is_heading(sheet_tidy(cell));
	}
}

/* Where no heading is known, as in another language, the number of cells decides. */
static void keep_most(UNUSED int terminator, void *userdata)
{
	struct trial *trial = userdata;
	size_t score = trial->headings > 0 ? SHEET_MAX_COLUMNS + trial->headings : trial->cells;

	if (score > trial->best)
		trial->best = score;
	trial->headings = trial->cells = 0;
	trial->rows++;
}

static size_t try_separator(const struct sheet *sheet, const char *text, size_t size,
			    char separator)
{
	struct trial trial = { .is_heading = sheet->handler.is_heading };
	struct csv_parser parser;

	csv_init(&parser, CSV_APPEND_NULL);
	csv_set_delim(&parser, (uint8_t)separator);
	csv_parse(&parser, text, size, count_heading, keep_most, &trial);
	csv_fini(&parser, count_heading, keep_most, &trial);
	csv_free(&parser);
	return trial.best;
}

static void parse(struct sheet *sheet, const char *text, size_t size)
{
	if (csv_parse(&sheet->parser, text, size, on_cell, on_row_end, sheet) < size)
		sheet->error = -ENOMEM;
	if (csv_get_buffer_size(&sheet->parser) > 2 * MAX_ROW_SIZE)
		refuse(sheet, sheet->parser.quoted ? OPEN_QUOTE : "the cell is too long");
}

static void start(struct sheet *sheet)
{
	const char *text = after_prefix(sheet->head, BYTE_ORDER_MARK) ?: sheet->head;
	size_t size = sheet->head_size - (size_t)(text - sheet->head), most = 0;

	if (after_prefix(text, "PK\3\4") || after_prefix(text, "\xd0\xcf\x11\xe0"))
		return refuse(sheet, "the file is a workbook; save as CSV UTF-8");

	for (const char *separator = ",;\t|"; *separator; separator++) {
		size_t score = try_separator(sheet, text, size, *separator);

		if (score > most) {
			most = score;
			csv_set_delim(&sheet->parser, (uint8_t)*separator);
		}
	}
	sheet->started = true;
	sheet->head_size = 0;
	parse(sheet, text, size);
}

int sheet_feed(struct sheet *sheet, const uint8_t *data, size_t size)
{
	for (size_t at = 0; at < size && sheet->error == 0; at += PIECE_SIZE) {
		size_t converted = utf16_convert(&sheet->utf16, data + at,
						 size - at < PIECE_SIZE ? size - at : PIECE_SIZE,
						 sheet->head + sheet->head_size);

		if (sheet->started)
			parse(sheet, sheet->head, converted);
		else if ((sheet->head_size += converted) >= HEAD_SIZE)
			start(sheet);
	}
	return sheet->error;
}

int sheet_finish(struct sheet *sheet)
{
	if (!sheet->started && sheet->error == 0)
		start(sheet);
	if (!utf16_is_whole(&sheet->utf16))
		refuse(sheet, "the file is cut short in the middle of a character");

	/* Strict only now, so that a quotation mark inside a plain cell is text. */
	csv_set_opts(&sheet->parser, CSV_APPEND_NULL | CSV_STRICT | CSV_STRICT_FINI);
	if (csv_fini(&sheet->parser, on_cell, on_row_end, sheet) < 0)
		refuse(sheet, OPEN_QUOTE);
	return sheet->error;
}

void sheet_restart_numbers(struct sheet *sheet)
{
	sheet->row.number = 0;
}

const char *sheet_fault(const struct sheet *sheet, unsigned *row, size_t *column)
{
	*row = sheet->row.number;
	*column = sheet->row.width + 1;
	return sheet->fault;
}

struct sheet *sheet_new(const struct sheet_handler *handler)
{
	struct sheet *sheet = calloc(1, sizeof(*sheet));

	if (!sheet)
		return NULL;
	sheet->handler = *handler;
	sheet->row.number = 1;
	csv_init(&sheet->parser, CSV_APPEND_NULL | CSV_REPALL_NL);
	return sheet;
}

void sheet_free(struct sheet *sheet)
{
	if (sheet)
		csv_free(&sheet->parser);
	free(sheet);
}
