/** The language server's request for a compliance report. It takes `{ format }`, and answers with the text. */
export const COMPLIANCE_REQUEST = 'warpscope/complianceReport';

export type ComplianceFormat = 'html' | 'markdown';
