/* SPDX-License-Identifier: MIT */
#include "sip/dialogs.h"

static struct dialog *find(struct dialogs *dialogs, uint64_t call_id)
{
	for (size_t i = 0; i < MAX_DIALOGS; i++)
		if (dialogs->list[i].call_id == call_id)
			return &dialogs->list[i];
	return NULL;
}

void dialogs_observe(struct dialogs *dialogs, const sip_t *sip)
{
	uint64_t call_id = digest_text(sip->sip_call_id->i_id);
	struct dialog *dialog = find(dialogs, call_id);
	int status = sip->sip_status && sip->sip_cseq->cs_method == sip_method_invite
			     ? sip->sip_status->st_status
			     : 0;

	if (message_is_request(sip, sip_method_invite)) {
		dialog = dialog ?: find(dialogs, 0) ?: &dialogs->list[dialogs->next++ % MAX_DIALOGS];
		*dialog = (struct dialog){ call_id, sip->sip_to->a_tag, false };
	} else if (dialog && (message_is_request(sip, sip_method_bye) || status == 481 ||
			      (status >= 300 && !dialog->is_confirmed))) {
		*dialog = (struct dialog){ 0 };
	} else if (dialog && status / 100 == 2) {
		dialog->is_confirmed = true;
	}
}

void dialogs_interrupt(struct dialogs *dialogs)
{
	for (size_t i = 0; i < MAX_DIALOGS; i++)
		dialogs->list[i].is_interrupted = true;
}

bool dialogs_any(const struct dialogs *dialogs, bool interrupted)
{
	for (size_t i = 0; i < MAX_DIALOGS; i++)
		if (dialogs->list[i].call_id && dialogs->list[i].is_interrupted == interrupted)
			return true;
	return false;
}
