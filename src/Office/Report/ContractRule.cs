using Field.Realtime.Engine;
using Field.Realtime.Quality;
using Field.Realtime.Shots;
using static Field.Realtime.Alerts.Words;

namespace Field.Office.Report;

/// <summary>
/// One of the contract's tolerances against what was measured. A record's rule makes records bad; a line's rule fails the line.
/// With no contract there is only the measurement.
/// </summary>
internal sealed record ContractRule(string Rule, string Limit, string Measured, bool IsMet, string Result)
{
    public static bool IsBad(ShotSummary shot) => shot.Grade == ShotGrade.Unusable || shot.Faults.HasFlag(ShotFaults.Contract);

    public static ContractRule[] OfLine(LineSnapshot line, ContractSettings? given)
    {
        ContractSettings contract = given ?? new();
        bool[] bad = [.. line.Production.Select(IsBad)];
        int count = bad.Count(isBad => isBad), inWindow = 0, worst = 0;
        for (int i = 0; i < bad.Length; i++)
        {
            inWindow += (bad[i] ? 1 : 0) - (i >= contract.WindowRecords && bad[i - contract.WindowRecords] ? 1 : 0);
            worst = Math.Max(worst, inWindow);
        }
        double percent = 100.0 * count / Math.Max(bad.Length, 1);
        ContractRule Rule(string rule, string limit, string measured, bool isMet) =>
            given is null ? new(rule, "", measured, true, "") : new(rule, limit, measured, isMet, isMet ? "Met" : "Exceeded");
        return
        [
            Rule("Bad records on the line", $"{contract.MaxBadRecordsPercent:0.##}%", $"{percent:0.#}% ({count} of {bad.Length})",
                percent <= contract.MaxBadRecordsPercent),
            Rule($"Bad records in any {contract.WindowRecords} in a row", $"{contract.MaxBadInWindow}", $"{worst} at worst",
                worst <= contract.MaxBadInWindow),
        ];
    }

    public static ContractRule[] OfRecords(LineSnapshot line, ContractSettings? contract)
    {
        // Every channel of a misfire is weak, which says nothing about the spread.
        ShotSummary[] judged = [.. line.Shots.Where(shot => shot.IsUsable)];
        string Result(int over) => contract is null ? "" : over == 0 ? "Met" : Count(over, "bad record");
        ContractRule Rule(string rule, double? limit, string unit, Func<ShotAttributes, double> measure)
        {
            double[] values = [.. judged.Select(shot => measure(shot.Attributes)).Where(double.IsFinite)];
            int over = values.Count(value => value > limit);
            string allowed = limit is null ? "" : $"{limit:0.##}{unit}";
            return values.Length == 0
                ? new(rule, allowed, "", false, "Not measured")
                : new(rule, allowed, $"{values.Max():0.#}{unit} at worst", over == 0, Result(over));
        }
        int spoilt = line.Production.Count() - judged.Length;
        return
        [
            Rule("Bad channels in a record", contract?.MaxDeadPercent, "%", measured => measured.BadPercent),
            Rule("Bad channels side by side", contract?.MaxDeadInRow, "", measured => measured.BadInRow),
            new("Misfired, mistimed, misplaced or rejected shots", contract is null ? "" : "0", $"{spoilt}", spoilt == 0, Result(spoilt)),
        ];
    }
}
