/* SPDX-License-Identifier: MIT */
#include "lib/patterns.h"

#include <stdio.h>

#include "lib/civic-auto.h"

/* Every pattern has every element but PLC and ADDCODE, which lead nobody to a door. */
#define INSIDE "BLD, WING, FLR, UNIT, UNIT_PRETYPE UNIT_VALUE, ROOM, SECTION, ROW, SEAT, LOC, "
#define PREMISES "NAM, LMK, LMKP, SITE, SUBSITE, " INSIDE
#define PREMISES_LAST "SITE, SUBSITE, " INSIDE "LMK, LMKP, NAM"
#define NUMBER "HNC-HNP-HNO-HNS"
#define ROAD "PRM PRD type STP STPS RD STS POD POM DT"
#define MARKERS "MP, PN, POBOX, "
#define CODE "PC-PCE"

/* RFC 5139 §3.2.1: the number belongs to the smallest road that is named. */
#define NUMBER_FIRST PREMISES NUMBER " RDSUBBR; RDBR; " ROAD ", RDSEC, " MARKERS
#define NUMBER_LAST(gap) PREMISES ROAD " RDBR RDSUBBR" gap NUMBER ", RDSEC, " MARKERS
#define CODE_FIRST "A6, A5, A4, A3, " CODE " town, A2, A1"
#define CODE_LAST "A6, A5, A4, A3, town, A2, A1 " CODE

/* The first that fits is used. */
static const struct pattern patterns[] = {
	{ "JP", true,
	  CODE ", A1 A2 town A3 A4 A5 " ROAD " RDSEC RDBR RDSUBBR chome-A6-" NUMBER
	       ", " MARKERS PREMISES_LAST },
	{ "CN HK KR MO TW", true,
	  CODE ", A1 A2 town A3 A4 A5 A6 " ROAD " RDSEC RDBR RDSUBBR " NUMBER
	       ", " MARKERS PREMISES_LAST },
	{ "JP", false,
	  PREMISES "chome-A6-" NUMBER " RDSUBBR; RDBR; " ROAD " RDSEC A5 A4, " MARKERS
		   "A3, town, A2, A1 " CODE },
	{ "AU CA CN GB HK IE IN KE KR NG NZ PK PR SG TH TW UK US ZA", false,
	  NUMBER_FIRST CODE_LAST },
	{ "DZ FR LK LU MA MC MY PH SA TN VN", false, NUMBER_FIRST CODE_FIRST },
	{ "ES", false, NUMBER_LAST(", ") CODE_FIRST },
	{ "BR", false, NUMBER_LAST(", ") "A6, A5, A4, A3, town, A2, A1, " CODE },
	/* AT, CH, DE, IT, NL, SE and most others */
	{ NULL, false, NUMBER_LAST(" ") CODE_FIRST },
};

/* With the words by which a value says the same itself. */
static const struct label {
	const char *name, *label, *words;
} labels[] = {
	{ "BLD", "Building",
	  "building bldg bld block *house hall tower center centre terminal annex pavilion "
	  "*gebäude "
	  "*haus *bau *halle *turm *trakt bâtiment batiment bât immeuble pavillon *gebouw *huis "
	  "hus "
	  "*huset *byggnad *byggnaden *bygg *bygget *bygning *bygningen edificio edifício palazzo "
	  "palazzina bloque bloco torre prédio ビル 棟 館 栋 楼 座 大厦 동 빌딩" },
	{ "FLR", "Floor",
	  "floor fl flr level lvl storey basement mezzanine *etage étage *stock stockwerk "
	  "*geschoss "
	  "*geschoß *ebene *parterre og eg ug dg rdc rez niveau *verdieping *våning *våningen vån "
	  "*plan *etasje etg *piano *planta *piso "
	  "andar 階 层 楼 樓 층" },
	{ "UNIT", "Unit",
	  "unit suite ste apartment apt flat lot *wohnung whg top tür appartement app *lägenhet "
	  "lgh "
	  "interno int puerta apartamento apto 号室 单元 室 호" },
	{ "UNIT_VALUE", "Unit", "unit suite ste apartment apt" },
	{ "ROOM", "Room",
	  "*room rm office lab laboratory suite hall *raum *zimmer *büro *saal *labor salle bureau "
	  "pièce *kamer *zaal *ruimte *lokaal rum *srum *rummet rom *erom *rommet stanza aula "
	  "ufficio sala despacho oficina 室 房 호" },
	{ "SEAT", "Seat", "seat desk cubicle cube booth workstation *platz poste bureau 席" },
	{ "WING", "Wing", "wing concourse" },
	{ "SECTION", "Section", "section sec" },
	{ "ROW", "Row", "row aisle" },
	{ "RDSEC", "Section", "section sec abschnitt 段" },
	{ "MP", "Milepost", "milepost mile marker mp mm km kilometer kilometre" },
	{ "PN", "Pole", "pole post mast" },
	{ "POBOX", "PO Box",
	  "box pob bag postfach bp cs boîte postbus postboks casella postale apartado caixa cp "
	  "私書箱 信箱 사서함" },
};

const struct pattern *pattern_for(const char *country, bool east_asian_script)
{
	const struct pattern *pattern = patterns;

	while (pattern->countries && !(strstr(pattern->countries, country) &&
				       (east_asian_script || !pattern->east_asian_script)))
		pattern++;
	return pattern;
}

const civic_kind *civic_kind_written_at(const char *country, size_t index)
{
	char slot[SLOT_SIZE];

	for (const char *at = pattern_for(country, false)->text; *(at += strspn(at, GAPS));) {
		size_t length = strcspn(at, GAPS);

		snprintf(slot, sizeof(slot), "%.*s", (int)length, at);
		at += length;

		/* "town" is an alias of A3, whose own slot is for a place within the town. */
		const civic_kind *kind = streq(slot, "A3") ? NULL : civic_kind_find(slot);
		if (kind && index-- == 0)
			return kind;
	}
	return NULL;
}

/* Any letter of a Latin alphabet, or a byte of one. East Asian scripts have no spaces. */
static bool continues_word(const char *word, char c)
{
	return (uint8_t)*word < 0xe3 && (is_letter(c) || (uint8_t)c >= 0x80);
}

static bool starts_with(const char *text, const char *word, size_t length)
{
	size_t same = 0;

	/* Latin-1's capitals are 0x20 below their small letters in UTF-8, too. */
	while (same < length && text[same] &&
	       (to_lower(text[same]) == to_lower(word[same]) ||
		(same > 0 && word[same - 1] == '\xc3' && text[same] + 0x20 == word[same])))
		same++;
	return same == length && !continues_word(word, text[length]);
}

static bool find_word(const char *text, const char *words, bool anywhere)
{
	for (size_t length; *(words += strspn(words, " ")); words += length) {
		bool ends_compound = *words == '*';

		words += ends_compound;
		length = strcspn(words, " ");
		for (const char *at = text; *at && (anywhere || at == text); at++)
			if (starts_with(at, words, length) &&
			    (at == text || ends_compound || !continues_word(words, at[-1])))
				return true;
	}
	return false;
}

bool has_word(const char *text, const char *words)
{
	return find_word(text, words, true);
}

bool starts_with_word(const char *text, const char *words)
{
	return find_word(text, words, false);
}

/* As in East Asia: "3F", "B1F", "12/F". */
static bool ends_with_f(const char *value)
{
	size_t length = strlen(value);

	return length > 1 && value[length - 1] == 'F' &&
	       (is_digit(value[length - 2]) || value[length - 2] == '/');
}

const char *label_for(const char *name, const char *value)
{
	if (streq(name, "FLR") && ends_with_f(value))
		return NULL;
	for (size_t i = 0; i < COUNT_OF(labels); i++)
		if (streq(labels[i].name, name))
			return has_word(value, labels[i].words) ? NULL : labels[i].label;
	return NULL;
}

bool street_type_leads(const char *country, const char *state, const char *language,
		       const char *type)
{
	if (strstr("AR BR CL CO DZ ES FR IT MA MC MX PE PT RO TN", country))
		return true;

	/* Where several languages are spoken, the word decides, or else the language. */
	if (strstr("BE CH LU", country))
		return has_word(type,
				"rue avenue av boulevard bd chemin ch route rte place quai allée "
				"impasse chaussée ruelle via viale piazza corso vicolo strada");
	if (!streq(country, "CA"))
		return has_word(type, "calle avenida");
	if (has_word(type, "rue chemin rang montée allée impasse"))
		return true;
	return *language ? strncasecmp(language, "fr", 2) == 0
			 : has_word(state, "qc quebec québec") &&
				   !has_word(type, "street st road rd");
}
