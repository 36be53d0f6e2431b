"""One small analysis in Chinese, Japanese, Korean, Spanish and Italian.

CPU, 100 FIT: 60 % violate with 90 % coverage and 80 % latent coverage; 40 % are safe.
WD, 20 FIT: half is multi-point with no coverage. LED, 5 FIT: not safety related.
So the total is 120, single-point 6, and latent 54 × 0.2 + 10 = 20.8.
"""

import pytest
from pytest import approx

from fmedatool.readers.grids.text import decode
from fmedatool.readers.layout.vocabulary import Vocabulary
from fmedatool.readers.settings.rulebook import LANGUAGES, shipped_rules
from tests.support import analyse, csv_text, totals, workbook

RIGHT = approx((120, 6, 20.8))
MAIN = Vocabulary(shipped_rules("headers"))
ALL = Vocabulary(
    shipped_rules("headers")
    | {"languages": {name: shipped_rules(f"languages/{name}")["concepts"] for name in LANGUAGES}}
)

# Yes, no, nothing, total, and five failure modes.
CELLS = {
    "simplified": "是|否|无|合计|结果错误|停止运行|不触发|提前触发|不亮",
    "traditional": "是|否|無|合計|結果錯誤|停止運作|不觸發|提前觸發|不亮",
    "Japanese": "はい|いいえ|なし|合計|演算誤り|停止|作動しない|早期作動|不点灯",
    "Korean": "예|아니오|없음|합계|연산 오류|정지|미동작|조기 동작|소등",
    "Spanish": "Sí|No|ninguno|Suma|resultado erróneo|se detiene|no dispara|dispara antes|apagado",
    "Italian": "Sì|No|nessuno|Totale|risultato errato|si arresta|non scatta|scatta presto|spento",
}
HEADERS = {
    "simplified, long": "组件名称|失效率/FIT|是否为计算中要考虑的安全相关组件？|失效模式|失效率分布|在缺少安全机制时，是否有可能违背安全目标的失效模式？|防止失效模式违背安全目标的安全机制？|对于违背安全目标的失效模式覆盖率|与另一个组件的独立失效结合可能导致违背安全目标的失效模式？|探测方法？防止失效模式潜伏的安全机制？|对于潜伏失效的失效模式覆盖率",
    "simplified, short": "位号|基础失效率（ＦＩＴ）|安全相关|潜在失效模式|失效模式占比|无安全机制时是否违反SG|安全机制|诊断覆盖率【%】|是否多点故障|潜在故障安全机制|潜在故障诊断覆盖率",
    "traditional, long": "元件名稱|失效率(FIT)|是否與安全相關|失效模式|失效模式分佈|沒有安全機制時是否會違反安全目標|防止違反安全目標的安全機制|違反安全目標的失效模式涵蓋率|與其他獨立失效結合是否違反安全目標|防止故障潛伏的安全機制|潛伏故障涵蓋率",
    "traditional, short": "零件|故障率|安全相關|故障模式|分布|直接違背SG|安全機制|診斷覆蓋率|多點故障？|潛在故障偵測方法|診斷覆蓋率（潛在）",
    "Japanese, long": "コンポーネント名|故障率/FIT|計算で考慮すべき安全関連コンポーネントか？|故障モード|故障率分布|安全機構がない場合に安全目標を侵害する可能性のある故障モードか？|故障モードが安全目標を侵害することを防止する安全機構は？|安全目標の侵害に対する故障モードカバレッジ|他のコンポーネントの独立した故障との組み合わせで安全目標の侵害に至る可能性のある故障モードか？|検出手段は？故障モードがレイテントになることを防止する安全機構は？|レイテント故障に対する故障モードカバレッジ",
    "Japanese, short": "部品名|部品故障率［FIT］|安全関連|故障ﾓｰﾄﾞ|故障モード比率|SG侵害（SMなし）|安全メカニズム|診断カバー率|多重故障の有無|潜在故障の検出手段|潜在故障検出率",
    "Korean, long": "컴포넌트 이름|고장률/FIT|계산에 고려해야 할 안전 관련 컴포넌트인가?|고장 형태|고장률 분포|안전 메커니즘 부재 시 안전 목표를 위반할 가능성이 있는 고장 형태?|고장 형태가 안전 목표를 위반하는 것을 방지하는 안전 메커니즘?|안전 목표 위반에 대한 고장 형태 커버리지|다른 컴포넌트의 독립적인 고장과 결합하여 안전 목표 위반을 초래할 수 있는 고장 형태?|검출 수단? 고장 형태가 잠재 상태가 되지 않도록 하는 안전 메커니즘?|잠재 고장에 대한 고장 형태 커버리지",
    "Korean, short": "부품명|기본 고장률(FIT)|안전관련 여부|잠재적 고장모드|고장모드 비율|SM 없이 SG 위배|안전메커니즘|진단 커버리지|다중점 결함 여부|잠재결함 안전메커니즘|잠재결함 진단율",
    "Spanish, long": "Nombre del componente|Tasa de fallos/FIT|¿Componente relacionado con la seguridad a ser considerado en los cálculos?|Modo de fallo|Distribución de la tasa de fallos|¿Modo de fallo con potencial de violar el objetivo de seguridad en ausencia de mecanismos de seguridad?|¿Mecanismos de seguridad que evitan que el modo de fallo viole el objetivo de seguridad?|Cobertura del modo de fallo respecto a la violación del objetivo de seguridad|¿Modo de fallo que puede violar el objetivo de seguridad en combinación con un fallo independiente de otro componente?|¿Medios de detección? ¿Mecanismos de seguridad que evitan que el modo de fallo sea latente?|Cobertura del modo de fallo respecto a fallos latentes",
    "Spanish, short": "Pieza|Tasa de falla (FIT)|Relevante para la seguridad (Sí/No)|Modos de falla|Reparto|Viola el objetivo sin mecanismo|Mecanismo de seguirdad|Cobertura diagnóstica|¿Falla múltiple?|Mecanismo (fallas latentes)|Cobertura latente",
    "Italian, long": "Nome del componente|Tasso di guasto/FIT|Componente rilevante per la sicurezza da considerare nei calcoli?|Modo di guasto|Distribuzione del tasso di guasto|Modo di guasto che può violare l'obiettivo di sicurezza in assenza di meccanismi di sicurezza?|Meccanismi di sicurezza che impediscono al modo di guasto di violare l'obiettivo di sicurezza?|Copertura del modo di guasto rispetto alla violazione dell'obiettivo di sicurezza|Modo di guasto che può violare l'obiettivo di sicurezza in combinazione con un guasto indipendente di un altro componente?|Mezzi di rilevamento? Meccanismi di sicurezza che impediscono al modo di guasto di essere latente?|Copertura del modo di guasto rispetto ai guasti latenti",
    "Italian, short": "Blocco|Tasso di guasto base (FIT)|Legato alla sicurezza (S/N)|Modalità di guasto|Ripartizione|Viola l’obiettivo senza meccanismo|Meccanismo di sicurezza|Copertura diagnostica|Guasto multiplo?|Meccanismo per guasti latenti|Copertura guasti latenti",
}  # fmt: skip
CODE_PAGES = {"simplified": "gbk", "traditional": "big5", "Japanese": "shift_jis", "Korean": "euc_kr", "Spanish": "cp1252", "Italian": "cp1252"}  # fmt: skip


def analysis(style):
    yes, no, none, total, *modes = CELLS[style.split(",")[0]].split("|")
    return [
        HEADERS[style].split("|"),
        ["CPU", 100, yes, modes[0], "60%", yes, "SM1", "90%", yes, "SM1", "80%"],
        ["", "", "", modes[1], "40%", no, none, "", no, none, ""],
        ["WD", 20, yes, modes[2], "50%", no, none, "", yes, none, ""],
        ["", "", "", modes[3], "50%", no, none, "", no, none, ""],
        ["LED", 5, no, modes[4], "100%", no, none, "", no, none, ""],
        [total, 125],
    ]


def meaning(label):
    modes = next(kind for kind in ALL.kinds if kind.name == "modes")
    pattern = modes.pattern_for(ALL.wording(label))
    return pattern.meaning if pattern else None


@pytest.mark.parametrize("style", HEADERS)
def test_a_workbook(tmp_path, style):
    result = analyse(tmp_path, {"f.xlsx": workbook({"FMEDA": analysis(style)})})
    assert totals(result.goals[0]) == RIGHT
    assert not result.findings
    assert all(column["read_as"] for column in result.to_dict()["sheets"][0]["columns"])


@pytest.mark.parametrize("style", HEADERS)
def test_a_csv_file_in_the_local_code_page(tmp_path, style):
    text = csv_text(analysis(style))
    data = text.encode(CODE_PAGES[style.split(",")[0]])
    assert decode(data, "f.csv")[0] == text
    result = analyse(tmp_path, {"f.csv": data})
    assert totals(result.goals[0]) == RIGHT
    assert [finding.rule for finding in result.findings] == ["guessed-encoding"]


@pytest.mark.parametrize(
    ("header", "page"),
    [("失效模式", "gb18030"), ("失效模式", "big5"), ("故障モード", "cp932"), ("고장모드", "cp949"), ("Défaillance à 85 °C", "cp1252"), ("Größe ±5 µF", "cp1252")],
)  # fmt: skip
def test_one_word_tells_the_code_page(header, page):
    text = f"Block,{header},FIT\nR1,open,2\n"
    assert decode(text.encode(page), "f.csv")[0] == text


@pytest.mark.parametrize("name", LANGUAGES)
def test_a_language_adds_only_to_lists_that_exist(name):
    own = shipped_rules(f"languages/{name}")
    assert own["concepts"].keys() <= shipped_rules("headers")["concepts"].keys()
    assert own["words"].keys() <= shipped_rules("words").keys() - {"opposites"}


def test_no_word_is_both_yes_and_no_or_settles_an_ambiguous_sign():
    lists = [shipped_rules(f"languages/{name}")["words"] for name in LANGUAGES]
    yes, no = ({word for words in lists for word in words[key]} for key in ("yes", "no"))
    assert yes.isdisjoint(no)
    assert (yes | no).isdisjoint(shipped_rules("words")["either"])


CONCEPTS = {
    ("absence violation", "negation"): "无安全机制时违反安全目标|不考虑安全机制时是否违背安全目标|安全機構がない場合のSG侵害|安全機構が存在しない場合に侵害|안전 메커니즘 부재 시 위반|안전 메커니즘이 없을 때 위반|Viola sin mecanismo|Viola si no hay mecanismo|Viola senza meccanismo",
    ("negation violation", "absence"): "不违反安全目标|不會違背安全目標|安全目標を侵害しない|SG侵害なし|SG侵害の恐れがない|安全目標侵害なし|안전 목표를 위반하지 않음|안전 목표 위반 없음|No viola el objetivo|Sin violación|Non viola l'obiettivo",
    ("negation related", "safe"): "非安全相关|與安全無關|不安全相关|非安全関連|安全関連なし|비안전 관련|안전과 관련 없음|No relacionado con la seguridad|Non rilevante per la sicurezza",
    ("mode", "latent"): "潜在失效模式|潛在的故障模式|潜在的故障モード|잠재적 고장 형태|Modo de fallo potencial",
    ("violation", "latent"): "是否潜在违反安全目标|潜在的にSGを侵害|잠재적 안전 목표 위반",
    ("coverage ceiling", "claimed"): "可达到的最大诊断覆盖率|達成可能な最大カバレッジ|최대 진단 커버리지|Cobertura máxima|Copertura massima",
    ("uncovered", "negation"): "未覆盖比例|検出されない割合|검출되지 않는 비율|Fracción no cubierta|Frazione non coperta",
    ("lifetime", "aside"): "车辆寿命|稼働時間|운행 시간|Horas de funcionamiento|Vita utile",
    ("target", "goal"): "目标值|目標値|목표값|Valor objetivo|Obiettivo",
    ("name", "quantity"): "Nombre del bloque|Nombre de componente",
    ("related", "negation"): "Safety related (n/a if not)|Safety related (N/A: not applicable)|Safety related (Y/N)|Safety related? n/a if not|Safety related (N = not)",
}  # fmt: skip


@pytest.mark.parametrize(
    ("label", "has", "lacks"), [(t, *key) for key in CONCEPTS for t in CONCEPTS[key].split("|")]
)
def test_concepts(label, has, lacks):
    concepts = ALL.wording(label).concepts
    assert set(has.split()) <= concepts
    assert lacks not in concepts


RESULTS = {
    "single_point": "残余或单点故障失效率/FIT|単一故障率|シングルポイントフォールト故障率|잔존 또는 단일점 결함 고장률|Tasa de fallos residuales o de punto único|Tasso di guasto residuo o singolo",
    "latent": "潜伏多点故障失效率/FIT|潜在故障率|잠재 다중점 결함 고장률|Tasa de fallos múltiples latentes|Tasso di guasti multipli latenti",
    "safe_fraction": "安全故障比例|安全故障の割合|안전 결함 비율|Fracción de fallos seguros|Frazione di guasti sicuri",
    "quantity": "数量|員数|수량|Cantidad|Q.tà",
}  # fmt: skip


@pytest.mark.parametrize(
    ("label", "expected"), [(t, m) for m in RESULTS for t in RESULTS[m].split("|")]
)
def test_further_columns(label, expected):
    assert meaning(label) == expected


def test_particles_count_neither_for_nor_against_a_text():
    for header in ("고장 모드의 분포", "故障モードごとの割合", "失效模式的分布"):
        assert ALL.wording(header).known_share == 1
    for data in ("출력이 높게 고정되는 고장", "出力がハイに固着する故障", "输出的电平卡在高位"):
        assert ALL.wording(data).known_share < 0.5


OTHER_TEXTS = "Sin/Cos sensor|Basic data|Data rate|Quota|Meta data|Time (ms)|OS task|I/O|S/N|Con|Media|SER|Nombre|Nombre de composants|No.|Défaillances multiples|Fautes latentes|Durée de vie|Limite|Classe|Modulo counter|Tempo|Fallen|Falls out|Model|Modem|Cause|Costs|Notes|Marginal|Tension|Corrupt frame|Stuck at 1|Resistor|Pressure|Tipping|Tasks|Secure boot|Residue|Operator|Totaler Ausfall|Valor|Permanente Fehler"  # fmt: skip


@pytest.mark.parametrize("text", OTHER_TEXTS.split("|"))
def test_english_german_and_french_are_read_as_without_the_other_languages(text):
    assert ALL.wording(text).concepts == MAIN.wording(text).concepts
