// The codes of Unicred.
import type { Texts } from "../texts.ts";

/** CNAB 400, and CNAB 240 too. */
export const UNICRED_400: Texts = {
  occurrences: `
01 Pago (Título protestado pago em cartório)
02 Instrução Confirmada
03 Instrução Rejeitada
04 Sustado Judicial (Título protestado sustado judicialmente)
06 Liquidação Normal
07 Liquidação em Condicional (Título liquidado em cartório com cheque do próprio devedor)
08 Sustado Definitivo (Título protestado sustado judicialmente)
09 Liquidação de Título Descontado
10 Protesto solicitado
11 Protesto Em cartório
12 Sustação solicitada
13 Títulos Descontado (título utilizado como garantia em operação de desconto)
14 Títulos Descontável (título com desistência de garantia em operação de desconto)
`,
  reasons: {
    "*": `
01 Código do Banco Inválido
04 Código de Movimento não permitido para a carteira
05 Código de Movimento Inválido
06 Número de Inscrição do Beneficiário Inválido
07 Agência - Conta Inválida
08 Nosso Número Inválido
09 Nosso Número Duplicado
10 Carteira inválida
12 Tipo de Documento Inválido
15 Data de Vencimento inferior a 5 dias uteis para remessa gráfica
16 Data de Vencimento Inválida
17 Data de Vencimento Anterior à Data de Emissão
18 Vencimento fora do Prazo de Operação
20 Valor do Título Inválido
24 Data de Emissão Inválida
25 Data de Emissão Posterior à data de Entrega
26 Código de juros inválido
27 Valor de juros inválido
28 Código de Desconto inválido
29 Valor de Desconto inválido
30 Alteração de Dados Rejeitada
33 Valor de Abatimento Inválido
34 Valor do Abatimento Maior ou Igual ao Valor do título
37 Código para Protesto Inválido; (Protesto via SGR, não é CRA)
38 Prazo para Protesto Inválido; (Protesto via SGR, não é CRA)
39 Pedido de Protesto Não Permitido para o Título
40 Título com Ordem de Protesto Emitida
41 Pedido de Cancelamento/Sustação para Títulos sem Instrução de Protesto ou Instrução de Protesto não confirmada pelo cartório
45 Nome do Pagador não informado
46 Número de Inscrição do Pagador Inválido
47 Endereço do Pagador Não Informado
48 CEP Inválido
49 Titulo em processo de Protesto, não pode ser baixado por Decurso de Prazo
52 Unidade Federativa Inválida
57 Código de Multa inválido
58 Data de Multa inválido
59 Valor / percentual de Multa inválido
60 Movimento para Título não Cadastrado
63 Entrada para Título já cadastrado
79 Data de Juros inválida
80 Data de Desconto inválida
86 Seu Número Inválido
A5 Título Liquidado
A8 Valor do Abatimento Inválido para Cancelamento
C0 Sistema Intermitente – Entre em contato com sua Cooperativa
C1 Situação do título Aberto
C3 Status do Borderô Inválido
C4 Nome do Beneficiário Inválido
C5 Documento Inválido
C6 Instrução não Atualiza Cadastro do Título
C7 Título não registrado na CIP
C8 Situação do Borderô inválida
C9 Título inválido conforme situação CIP
D0 Beneficiário não autorizado a operar com produto Desconto
D1 Alteração de status de desconto não permitido para título
D2 Operação de desconto não permitida para título vencido
D3 Alteração de status de desconto não permitido para situação do título
E0 CEP indicado para o endereço do Pagador não compatível com os Correios
E1 Logradouro para o endereço do Pagador não compatível com os Correios, para o CEP indicado
E2 Tipo de logradouro para o endereço do Pagador não compatível com os Correios, para o CEP indicado
E3 Bairro para o endereço do Pagador não compatível com os Correios, para o CEP indicado
E4 Cidade para o endereço do Pagador não compatível com os Correios, para o CEP indicado
E5 UF para o endereço do Pagador não compatível com os Correios, para o CEP indicado
E6 Dados do segmento/registro opcional de endereço do pagador, incompletos no arquivo remessa
E7 Beneficiário não autorizado a enviar boleto por e-mail
E8 Indicativo para pagador receber boleto por e-mail sinalizado, porém sem o endereço do e-mail
E9 Beneficiário não autorizado a enviar títulos para protesto
I0 Título possui baixa operacional ativa na cip
PX Não foi possível registrar o título com QR Code, por favor, tente novamente
`,
  },
};
