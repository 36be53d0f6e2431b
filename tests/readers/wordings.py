"""What generated FMEDAs call things."""

# Three English wordings, then German, French and Chinese.
LANGUAGES = 6
_HEADERS = {
    "part": "Component Name|HW element|RefDes|Bauteil|Composant|元器件",
    "part_rate": "Component failure rate|Base rate|λ part|Ausfallrate Bauteil|Taux de défaillance du composant|元器件失效率",
    "quantity": "Quantity|Qty|Pcs|Anzahl|Quantité|数量",
    "part_total": "Failure rate of all pieces|Total rate|λ total|Ausfallrate gesamt|Taux total|总失效率",
    "related": "Safety-related component?|Safety relevant|SR|Sicherheitsrelevant|Lié à la sécurité|安全相关",
    "unrelated": "Not safety-related?|Excluded from the metrics|NSR|Nicht sicherheitsrelevant|Non lié à la sécurité|非安全相关",
    "mode": "Failure Mode|Potential failure mode|FM|Fehlerart|Mode de défaillance|失效模式",
    "distribution": "Failure rate distribution|Mode share|FMD|Fehlerverteilung|Répartition|失效模式分布",
    "rate": "Failure mode rate|Mode rate|λ mode|Ausfallrate Fehlerart|Taux du mode|失效模式失效率",
    "counted": "Safety-related failure rate|Rate considered|λSR|Sicherheitsrelevante Ausfallrate|Taux lié à la sécurité|安全相关失效率",
    "safe_fraction": "Safe fraction|Percentage of safe faults|Fsafe|Anteil sicherer Fehler|Fraction sûre|安全故障比例",
    "dangerous_fraction": "Dangerous fraction|Share of non-safe faults|Fdang|Anteil gefährlicher Fehler|Fraction dangereuse|危险故障比例",
    "safe": "Safe failure rate|Safe rate|λS|Sichere Ausfallrate|Taux sûr|安全故障失效率",
    "dangerous": "Dangerous failure rate|Non-safe rate|λD|Gefährliche Ausfallrate|Taux dangereux|危险失效率",
    "violates": "Potential to violate the safety goal in absence of safety mechanisms?|Violates safety goal w/o SM?|VSG|Verletzt das Sicherheitsziel direkt?|Viole l'objectif de sécurité ?|是否直接违反安全目标",
    "pvsg": "Fraction with potential to violate the safety goal|F_PVSG|FPVSG|Anteil direkter Verletzung F_PVSG|Fraction F_PVSG|直接违反安全目标比例",
    "mechanism": "Safety mechanism(s)|Diagnostic|SM|Sicherheitsmechanismus|Mécanisme de sécurité|安全机制",
    "coverage": "Failure mode coverage wrt. violation of safety goal|Diagnostic coverage|K_RF|Diagnosedeckungsgrad|Taux de couverture|诊断覆盖率",
    "covered": "Covered failure rate|Rate caught by the diagnostic|λDD|Abgedeckte Ausfallrate|Taux couvert|已覆盖失效率",
    "single": "Residual or single-point fault failure rate|SPF + RF|λSPF/RF|Einzel- und Restfehlerrate|Taux résiduel ou de point unique|单点或残余故障失效率",
    "spf": "Single-point fault failure rate|SPF|λSPF|Einzelfehlerrate|Taux de point unique|单点故障失效率",
    "residual": "Residual fault failure rate|RF|λRF|Restfehlerrate|Taux résiduel|残余故障失效率",
    "multi_point": "May violate the safety goal in combination with an independent failure?|Multi-point?|MPF?|Mehrfachfehler?|Défaillance multiple ?|是否多点故障",
    "multi": "Multi-point fault failure rate|MPF total|λMPF|Mehrfachfehlerrate|Taux de fautes multiples|多点故障失效率",
    "latent_mechanism": "Safety mechanism(s) against latent faults|Latent diagnostic|SM latent|Mechanismus gegen latente Fehler|Mécanisme (fautes latentes)|潜伏故障安全机制",
    "latent_coverage": "Failure mode coverage wrt. latent failures|Latent coverage|K_MPF|Abdeckung latenter Fehler|Couverture des fautes latentes|潜伏故障诊断覆盖率",
    "detected": "Detected multi-point fault failure rate|MPF detected|λMPF,DP|Erkannte Mehrfachfehlerrate|Taux de fautes multiples détectées|可探测多点故障失效率",
    "latent": "Latent multiple-point fault failure rate|MPF latent|λMPF,L|Latente Fehlerrate|Taux de fautes latentes|潜伏故障失效率",
    # Decoys.
    "number": "No.|Item|#|Nr.|N°|序号",
    "package": "Package|Package class|Pkg|Gehäuse|Boîtier|封装",
    "qualified": "AEC-Q qualified?|Second source|RoHS|Freigegeben|Qualifié|车规认证",
    "load": "Load ratio|Power derating|P/Pmax|Auslastung|Taux de charge|负载率",
    "severity": "Severity|Severity rank|Sev|Bedeutung|Gravité|严重度",
    "ceiling": "Maximum achievable coverage|Typical DC of the diagnostic (max.)|DC max|Maximal erreichbare Abdeckung|Couverture maximale|最大诊断覆盖率",
    "reviewed": "Reviewed?|Verified by fault injection|Chk|Geprüft|Vérifié|已评审",
    "progress": "Review progress|Confidence|Done|Fortschritt|Avancement|完成度",
    "comment": "Comment|Remarks|Note|Bemerkung|Commentaire|备注",
    # Bands, the short headers below them, and labels.
    "band 0": "Hardware|Part data|HW|Bauteildaten|Matériel|硬件",
    "band 1": "Failure modes|Failure data|FM data|Fehlerdaten|Défaillances|失效数据",
    "band 2": "Single Point Failures|Single-point fault metric|SPFM|Einzelfehler|Fautes de point unique|单点故障",
    "band 3": "Latent Failures|Latent fault metric|LFM|Latente Fehler|Fautes latentes|潜伏故障",
    "band 4": "Review|Status|Admin|Prüfung|Revue|评审",
    "short flag": "Violation?|Applies?|Y/N|Verletzung?|Violation ?|是否违反",
    "short mechanism": "Mechanism|Diagnostic|SM|Mechanismus|Mécanisme|安全机制",
    "short coverage": "Coverage|Coverage|DC|Abdeckung|Couverture|覆盖率",
    "total": "Total|Sum|Σ|Summe|Total|合计",
}  # fmt: skip
HEADERS = {key: wordings.split("|") for key, wordings in _HEADERS.items()}

# Yes, then no. None is a blank.
FLAG_WORDS = [
    ("Y", "N"), ("Y", "N"), ("yes", "no"), ("x", None), ("X", None), ("X", "O"), (1, 0),
    ("ja", "nein"), ("O", "N"), ("是", "否"), (True, False),
]  # fmt: skip

# The prefix of a part's name, the range of its FIT, and its modes.
PARTS = [
    ("R", 0.2, 3, ["open", "short", "drift high", "drift low"]),
    ("C", 0.3, 6, ["short", "open", "loss of capacitance", "leakage"]),
    ("L", 0.5, 5, ["open", "shorted turns", "saturation"]),
    ("D", 1, 8, ["short", "open", "reverse leakage"]),
    ("T", 2, 25, ["stuck on", "stuck off", "gate short", "slow switching"]),
    ("X", 1, 12, ["pin open", "pins bridged", "contact resistance"]),
    ("Sensor ", 5, 60, ["offset", "gain error", "stuck in range", "no signal", "noise"]),
    ("Regulator ", 4, 40, ["overvoltage", "undervoltage", "oscillation", "no output"]),
    ("IC", 10, 150, ["wrong result", "no response", "wrong timing", "data corrupted", "reset"]),
]
PACKAGES = ["0402", "0603", "SOT-23", "QFN", "BGA"]
MECHANISMS = ["Read-back", "Range check", "Watchdog", "CRC", "Voltage monitor", "Lockstep"]
TESTS = ["Start-up test", "Self-test", "Warning lamp"]
COMMENTS = ["see schematic p. 3", "as in the last project", "checked with supplier", "50 V type"]
PRODUCTS = ["Steering lock", "Battery monitor", "Pump driver", "Door controller", "Inverter"]
HAZARDS = ["Avoid unintended torque", "No overcharging", "Prevent unintended locking"]


def nonsense(rng):
    """Two made-up syllables or more, in no language."""
    syllables = (rng.choice("qxzkvwj") + rng.choice("uoy") for _ in range(rng.randint(2, 4)))
    return "".join(syllables).capitalize()
