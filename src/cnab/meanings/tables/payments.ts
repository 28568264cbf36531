// The occurrences of payments: FEBRABAN's note G059 with the codes of Pix, and banks' own.

/** FEBRABAN's codes. */
export const PAYMENTS = `
00 Crédito ou Débito Efetivado
01 Insuficiência de Fundos - Débito Não Efetuado
02 Crédito ou Débito Cancelado pelo Pagador/Credor
03 Débito Autorizado pela Agência - Efetuado
AA Controle Inválido
AB Tipo de Operação Inválido
AC Tipo de Serviço Inválido
AD Forma de Lançamento Inválida
AE Tipo/Número de Inscrição Inválido
AF Código de Convênio Inválido
AG Agência/Conta Corrente/DV Inválido
AH Nº Seqüencial do Registro no Lote Inválido
AI Código de Segmento de Detalhe Inválido
AJ Tipo de Movimento Inválido
AK Código da Câmara de Compensação do Banco Favorecido/Depositário Inválido
AL Código do Banco Favorecido, Instituição de Pagamento ou Depositário Inválido
AM Agência Mantenedora da Conta Corrente do Favorecido Inválida
AN Conta Corrente/DV/Conta de Pagamento do Favorecido Inválido
AO Nome do Favorecido Não Informado
AP Data Lançamento Inválido
AQ Tipo/Quantidade da Moeda Inválido
AR Valor do Lançamento Inválido
AS Aviso ao Favorecido - Identificação Inválida
AT Tipo/Número de Inscrição do Favorecido Inválido
AU Logradouro do Favorecido Não Informado
AV Nº do Local do Favorecido Não Informado
AW Cidade do Favorecido Não Informada
AX CEP/Complemento do Favorecido Inválido
AY Sigla do Estado do Favorecido Inválida
AZ Código/Nome do Banco Depositário Inválido
BA Código/Nome da Agência Depositária Não Informado
BB Seu Número Inválido
BC Nosso Número Inválido
BD Inclusão Efetuada com Sucesso
BE Alteração Efetuada com Sucesso
BF Exclusão Efetuada com Sucesso
BG Agência/Conta Impedida Legalmente
BR Reativação Efetuada com Sucesso
BS Suspensão Efetuada com Sucesso
CA Código de Barras - Código do Banco Inválido
CB Código de Barras - Código da Moeda Inválido
CC Código de Barras - Dígito Verificador Geral Inválido
CD Código de Barras - Valor do Título Inválido
CE Código de Barras - Campo Livre Inválido
CF Valor do Documento Inválido
CG Valor do Abatimento Inválido
CH Valor do Desconto Inválido
CI Valor de Mora Inválido
CJ Valor da Multa Inválido
CK Valor do IR Inválido
CL Valor do ISS Inválido
CM Valor do IOF Inválido
CN Valor de Outras Deduções Inválido
CO Valor de Outros Acréscimos Inválido
CP Valor do INSS Inválido
H1 Arquivo sem trailer
H4 Retorno de Crédito não pago
HA Lote Não Aceito
HB Inscrição da Empresa Inválida para o Contrato
HC Convênio com a Empresa Inexistente/Inválido para o Contrato
HD Agência/Conta Corrente da Empresa Inexistente/Inválido para o Contrato
HE Tipo de Serviço Inválido para o Contrato
HF Conta Corrente da Empresa com Saldo Insuficiente
HG Lote de Serviço Fora de Seqüência
HH Lote de Serviço Inválido
HI Arquivo não aceito
HJ Tipo de Registro Inválido
HK Código Remessa / Retorno Inválido
HL Versão de layout inválida
PA Pix não efetivado - Tente mais tarde
PB Transação interrompida devido a erro no PSP do Recebedor
PC Número da conta transacional encerrada no PSP do Recebedor
PD Tipo incorreto para a conta transacional especificada
PE Tipo de transação não é suportado/autorizado na conta transacional especificada
PF CPF/CNPJ do usuário recebedor não é consistente com o titular da conta transacional especificada
PG CPF/CNPJ do usuário recebedor incorreto
PH Ordem rejeitada pelo PSP do Recebedor
PI ISPB do PSP do Pagador inválido ou inexistente
PJ Chave não cadastrada no DICT
PK QR Code Inválido/vencido
PL Forma de iniciação invalida
PM Chave de Pagamento invalida
PN Chave de Pagamento não informada
TA Lote Não Aceito - Totais do Lote com Diferença
YA Título Não Encontrado
YB Identificador Registro Opcional Inválido
YC Código Padrão Inválido
YD Código de Ocorrência Inválido
YE Complemento de Ocorrência Inválido
YF Alegação já Informada
ZA Agência / Conta do Favorecido Substituída
ZB Divergência entre o primeiro e último nome do beneficiário versus primeiro e último nome na Receita Federal
ZC Confirmação de Antecipação de Valor
ZD Antecipação parcial de valor
ZE Título bloqueado na base
ZF Sistema em contingência – título valor maior que referência
ZG Sistema em contingência – título vencido
ZH Sistema em contingência – título indexado
ZI Beneficiário divergente
ZJ Limite de pagamentos parciais excedido
ZK Boleto já liquidado
`;

/** What Santander adds or changes. */
export const SANTANDER_PAYMENTS = `
AP Data Lançamento Inválida/Vencimento Inválido/Data de Pagamento não permitda
B1 Bloqueado Pendente de Autorização
B3 Bloqueado pelo cliente
B4 Bloqueado pela captura de titulo da cobrança
B8 Bloqueado pela Validação de Tributos
BB Número do Documento Inválido(Seu Número)
CF Valor do Documento/Principal/menor que o minimo Inválido
HU Hora de Envio Inválida
IA Pagamento exclusive em Cartório
IJ Competência ou Período de Referencia ou Numero da Parcela invalido
IL Codigo Pagamento / Receita não numérico ou com zeros
IM Município Invalido
IN Numero Declaração Invalido
IO Numero Etiqueta invalido
IP Numero Notificação invalido
IQ Inscrição Estadual invalida
IR Divida Ativa Invalida
IS Valor Honorários ou Outros Acréscimos invalido
IT Período Apuração invalido
IU Valor ou Percentual da Receita invalido
IV Numero Referencia invalida
SC Validação parcial
XB Número de Inscrição do Contribuinte Inválido
XC Código do Pagamento ou Competência ou Número de Inscrição Inválido
XF Código do Pagamento ou Competência não Numérico ou igual á zeros
Z0 Conta com bloqueio
ZA Transferencia Devolvida
ZB Transferencia mesma titularidade não permitida
ZC Código pagamento Tributo inválido
ZD Competência Inválida
ZT Valor outras entidades inválido
ZU Sistema Origem Inválido
ZV Autorização iniciada no Internet Banking
ZW Banco Destino não recebe DOC
ZX Banco Destino inoperante para DOC
ZY Código do Histórico de Credito Invalido
`;

/** Itaú's SISPAG, which shares few codes with FEBRABAN. */
export const ITAU_PAYMENTS = `
00 Pagamento efetuado
AE Data de pagamento alterada
AG Número do lote inválido
AH Número sequencial do registro no lote inválido
AI Produto demonstrativo de pagamento não contratado
AJ Tipo de movimento inválido
AL Código do banco favorecido inválido
AM Agência do favorecido inválida
AN Conta corrente do favorecido inválida
AO Nome do favorecido inválido
AP Data de pagamento, validade, lançamento, arrecadação ou apuração inválida
AQ Quantidade de registros maior que 999999
AR Valor arrecadado / lançamento inválido
BC Nosso número inválido
BD Pagamento agendado
BE Pagamento agendado com forma alterada para OP
BI CNPJ / CPF do favorecido no segmento J-52 ou B inválido
BL Valor da parcela inválido
CD CNPJ / CPF informado divergente do cadastrado
CE Pagamento cancelado
CF Valor do documento inválido
CG Valor do abatimento inválido
CH Valor do desconto inválido
CI CNPJ, CPF, identificador ou inscrição inválida
CJ Valor da multa inválido
CK Tipo de inscrição inválida
CL Valor do INSS inválido
CM Valor do COFINS inválido
CN Conta não cadastrada
CO Valor de outras entidades inválido
CP Confirmação de OP cumprida
CQ Soma das faturas difere do pagamento
CR Valor do CSLL inválido
CS Data de vencimento da fatura inválida
D0 Finalidade do holerite inválida
D1 Mês de competencia do holerite inválida
D2 Dia da competencia do holerite inválida
D3 Centro de custo inválido
D4 Campo numérico da funcional inválido
D5 Data início de férias não numérica
D6 Data início de férias inconsistente
D7 Data fim de férias não numérico
D8 Data fim de férias inconsistente
D9 Número de dependentes IR inválido
DA Número de depend. salário familia invalido
DB Número de horas semanais inválido
DC Salário de contribuição INSS inválido
DD Salário de contribuição FGTS inválido
DE Valor total dos proventos inválido
DF Valor total dos descontos inválido
DG Valor líquido não numérico
DH Valor liq. informado difere do calculado
DI Valor do salário-base inválido
DJ Base de cálculo IRRF inválida
DK Base de cálculo FGTS inválida
DL Forma de pagamento incompatível com holerite
DM E-mail do favorecido inválido
DV DOC / TED devolvido pelo banco favorecido
E0 Tipo de movimento holerite inválido
E1 Valor 01 do holerite / informe inválido
E2 Valor 02 do holerite / informe inválido
E3 Valor 03 do holerite / informe inválido
E4 Valor 04 do holerite / informe inválido
EM Confirmação de OP emitida
EX Devolução de OP não sacada pelo favorecido
FC Pagamento efetuado através de financiamento compror
FD Pagamento efetuado através de financiamento descompror
HA Erro no header de arquivo
HM Erro no header de lote
IB Valor e/ou data do documento inválido
IC Valor do abatimento inválido
ID Valor do desconto inválido
IE Valor da mora inválido
IF Valor da multa inválido
IG Valor da dedução inválido
IH Valor do acréscimo inválido
II Data de vencimento inválida
IJ Competência / período referência / parcela inválida
IK Tributo não liquidável via SISPAG ou não conveniado com Itaú
IL Código de pagamento / empresa /receita inválido
IM Tipo x forma não compatível
IN Banco/agencia não cadastrados
IO DAC / valor / competência / identificador do lacre inválido
IP DAC do código de barras inválido
IQ Dívida ativa ou número de etiqueta inválido
IR Pagamento alterado
IS Concessionária não conveniada com Itaú
IT Valor do tributo inválido
IU Valor da receita bruta acumulada inválido
IV Número do documento origem / referência inválido
IX Código do produto inválido
LA Data de pagamento de um lote alterada
LC Lote de pagamentos cancelado
NA Pagamento cancelado por falta de autorização
NB Identificação do tributo inválida
NC Exercício (ano base) inválido
ND Código RENAVAM não encontrado/inválido
NE UF inválida
NF Código do município inválido
NG Placa inválida
NH Opção/parcela de pagamento inválida
NI Tributo já foi pago ou está vencido
NR Operação não realizada
PD Aquisição confirmada
RJ Registro rejeitado
RS Pagamento disponível para antecipação no risco sacado
SS Pagamento cancelado por insuficiência de saldo/limite diário de pagto
TA Lote não aceito - totais do lote com diferença
TI Titularidade inválida
X1 Forma incompatível com layout 010
X2 Número da nota fiscal inválido
X3 Identificador de nf/CNPJ inválido
X4 Forma 32 inválida
`;
