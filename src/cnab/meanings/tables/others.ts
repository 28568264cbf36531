// Banks with few codes of their own.
import type { Texts } from "../texts.ts";

/** Banco do Nordeste, CNAB 400. */
export const BNB_400: Texts = {
  occurrences: `
02 Entrada confirmada
04 Alteração
06 Liquidação normal
07 Pagamento por conta
08 Pagamento por cartório
09 Baixa simples
10 Devolvido - Protestado
11 Em ser
12 Abatimento concedido
13 Abatimento cancelado
14 Vencimento alterado
15 Baixa automática
18 Alteração depositária
19 Confirma recebimento de instrução de protesto
20 Confirma recebimento de instrução de sustação de protesto
21 Alteração de informações de controle da empresa
22 Alteração do "seu número
51 Entrada rejeitada
`,
};

/** C6, CNAB 400. */
export const C6_400: Texts = {
  occurrences: `
02 Entrada confirmada
03 Entrada Rejeitada
04 Alteração de Dados (Entrada)
05 Alteração de Dados (Baixa)
06 Liquidação Normal
07 Liquidação após Baixa
08 Liquidação em Cartório
09 Baixa Simples
10 Baixa comandada do cliente arquivo
12 Abatimento concedido
13 Abatimento cancelado
14 Vencimento alterado
15 Baixa rejeitada
16 Instrução rejeitada
17 Alterações de dados rejeitados
19 Confirma instrução de protesto
20 Confirma instrução de sustação de protesto
21 Confirma instrução de não protestar
23 Protesto enviado a cartório
29 Sacado nao retirou boleto eletronicamente,enviado para correio
32 Baixa por ter sido protestado
35 Alegações do sacado
36 Custas de Edital
37 Custas de sustação judicial
38 Título sustado judicialmente
65 Pagamento com Cheque - Aguardando compensação
69 Cancelamento de Liquidação por Cheque Devolvido
71 Protesto cancelado pelo Cartório
72 Baixa Operacional
74 Cancelamento da Baixa Operacional
75 Pagamento Parcial
90 Instrução de Protesto Rejeitada
95 Troca Uso Empresa
96 Emissão Extrato Mov. Carteira
97 Tarifa de sustação de protesto
98 Tarifa de protesto
99 Custas de protesto
`,
};

/** CrediSIS, CNAB 400. */
export const CREDISIS_400: Texts = {
  occurrences: `
01 Inclusão de boleto confirmada
02 Liquidação
03 Baixa manual
04 Cancelamento do título
05 Boleto descontado na cooperativa
06 Inclusão do boleto rejeitada
07 Confirmação da alteração
08 Alteração rejeitada
`,
};

/** Inter, CNAB 400. */
export const INTER_400: Texts = {
  occurrences: `
02 Em aberto
03 Erro
06 Pago
07 Baixado
`,
};

/** Sicoob, CNAB 400. */
export const SICOOB_400: Texts = {
  occurrences: `
02 Confirmação Entrada Título
05 Liquidação Sem Registro
06 Liquidação Normal
09 Baixa de Titulo
10 Baixa Solicitada (Baixa - Pedido Beneficiário)
11 Títulos em Ser
14 Alteração de Vencimento
15 Liquidação em Cartório
23 Encaminhado a Protesto
27 Confirmação Alteração Dados
48 Confirmação de instrução de transferência de carteira/modalidade de cobrança
`,
};

/** What the CNAB 240 of Ailos adds to FEBRABAN's, or changes. */
export const AILOS_240: Texts = {
  occurrences: `
22 Título Enviado ao Cartório
76 Liquidação CEE (boleto emitido na modalidade Cooperativa Emite e Expede)
77 Liquidação após Baixa ou Liquidação Título Não Registrado CEE
89 Rejeição cartorária
91 Título em aberto não enviado ao pagador
92 Inconsistência Negativação Serasa
93 Incluir Serasa
94 Excluir Serasa
95 Instrução de SMS
96 Cancelamento Instrução SMS
97 Confirmação de instrução automática de protesto
98 Excluir Protesto com carta de anuência
`,
  reasons: {
    "02 03 26 30": `
A8 Título pendente na CIP (Existe uma instrução pendente de processamento na CIP)
A9 Título pendente na CIP (título é DDA e não possui número de identificação na CIP)
B2 Saldo insuficiente para envio do SMS
B6 Parâmetro Pag. Divergente não habilitado no convênio de cobrança
B7 Nº do celular do pagador não informado
BI Beneficiário Divergente
H3 Dias para prot. Inv. Min/máx
H4 Prazo prot. Inv. (Prazo para protesto inválido)
H6 Prot. não habilitado (Cooperado não está habilitado a protestar)
NP Boleto não protestado devido ao CEP do pagador incorreto
P1 Enviado Cooperativa Emite e Expede
PC Boleto PCR (pagador não possui DDA ativo)
R1 Registro Online
S1 Cancelamento de Instrução de negativação não processada
S2 Pedido de Cancelamento de Inclusão no Serasa Não Permitido para o Título
S3 Prazo para Negativação Serasa Invalido
S4 Inclusão Para Registro Já Existente
S5 Sempre quando houver ação judicial, restringindo a negativação do boleto
XA Título em processo de registro
XW Serviço de SMS não contratado
`,
    "28": `
C2 Cancelamento de instrução automática
E1 Envio de cancelamento
H1 Instrução Protesto confirmada
H2 Inclusão automática de Protesto
`,
    "06 09 17 76 77": `
38 Liquidação em banco correspondente (digital)
`,
  },
};
