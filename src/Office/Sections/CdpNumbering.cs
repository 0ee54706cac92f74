using Field.Acquisition;
using Field.Office.Functions;
using Field.Realtime.Engine;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;

namespace Field.Office.Sections;

/// <summary>Whose CDP numbers an export has. The names, in lower case, are settings and are exported.</summary>
internal enum CdpSource { Box, Ties, Records }

/// <summary>The CDP number of each bin: interpolated between known ones, and carried on beyond them at their overall rate.</summary>
internal sealed class CdpNumbering
{
    private const int SampledShots = 64;

    /// <summary>Of the records' traces, which must bear their bin's number to within one for the numbers to be a map of the line.</summary>
    private const double LeastAgreement = 0.8;

    private readonly double[] bins, cdps;

    private CdpNumbering(CdpSource source, string words, params IEnumerable<(double Bin, double Cdp)> known)
    {
        Source = source;
        Words = words;
        (double Bin, double Cdp)[] ordered = [.. known.DistinctBy(one => one.Bin).Order()];
        bins = [.. ordered.Select(one => one.Bin)];
        cdps = [.. ordered.Select(one => one.Cdp)];
    }

    public static CdpNumbering Box { get; } = OfBox("");

    public CdpSource Source { get; }

    /// <summary>To follow "CDP numbers: ".</summary>
    public string Words { get; }

    /// <summary>CDPs to a bin; negative where they count against the line's direction.</summary>
    public double Rate => (cdps[^1] - cdps[0]) / (bins[^1] - bins[0]);

    /// <summary>The box's own, with the reason, where the numbering asked for cannot be had.</summary>
    public static CdpNumbering Of(CdpSource wanted, OfficeSettings office, LineSnapshot line, ILineView view)
    {
        if (wanted == CdpSource.Box || line.Frame is not { IsAreal: false } frame)
            return Box;
        if (wanted == CdpSource.Records)
            return OfRecords(line, frame, view) ?? OfBox(", since the records have none that follow the line");
        double metres = (office.Unit is { } unit ? SurveyUnit.Of(unit) : line.Unit).InMetres;
        (Point At, int Cdp)[] ties = [.. office.TieX.Zip(office.TieY, (x, y) => new Point(x * metres, y * metres)).Zip(office.TieCdps)];
        CdpNumbering tied = new(wanted, "the office's, by the ties in the settings",
            ties.Select(tie => (frame.Along(tie.At) / frame.BinWidth, (double)tie.Cdp)));
        double reach = Math.Min(frame.MaxOffset, 200 * frame.BinWidth);
        return tied.IsSteady && ties.All(tie => frame.At(frame.Along(tie.At)).DistanceTo(tie.At) < reach) ? tied
            : OfBox(", since the ties are missing or do not lie along this line");
    }

    public int this[int bin] => (int)Math.Floor(At(bin) + 0.5);

    public double At(double bin)
    {
        int found = Array.BinarySearch(bins, bin), after = found >= 0 ? found : ~found;
        return after == 0 ? cdps[0] + (bin - bins[0]) * Rate
            : after == bins.Length ? cdps[^1] + (bin - bins[^1]) * Rate
            : double.Lerp(cdps[after - 1], cdps[after], (bin - bins[after - 1]) / (bins[after] - bins[after - 1]));
    }

    private bool IsSteady => bins.Length >= 2 && Rate != 0 && cdps.Zip(cdps.Skip(1)).All(pair => (pair.Second - pair.First) * Rate >= 0);

    private static CdpNumbering OfBox(string reason) =>
        new(CdpSource.Box, $"the box's own, {CdpNumber.AtOrigin} at distance 0{reason}", (0, CdpNumber.AtOrigin),
            (1, CdpNumber.AtOrigin + 1));

    private static CdpNumbering? OfRecords(LineSnapshot line, LineFrame frame, ILineView view)
    {
        ShotSummary[] shots = [.. line.Shots.Where(shot => shot.IsPlaced && shot.IsUsable)];
        List<(int Bin, double Cdp)> traces = [];
        foreach (ShotSummary shot in shots.Where((_, i) => i % (shots.Length / SampledShots + 1) == 0 || i == shots.Length - 1))
        {
            for (var (i, header) = (0, view.ReadHeaders(shot.Id)?.Header); i < header?.Traces.Length; i++)
            {
                if (header.Traces[i].Cdp != 0 && header.Midpoint(i) is { } at && frame.Admits(shot.Id, header.Offset(i) ?? 0))
                    traces.Add((frame.BinOf(frame.Along(at)), header.Traces[i].Cdp));
            }
        }
        (double Bin, double Cdp)[] medians =
            [.. traces.GroupBy(one => one.Bin, one => one.Cdp).Select(bin => ((double)bin.Key, Robust.Median(bin))).Order()];

        // On a crooked line a bin here and there is out of step. Sorted apart from their bins, the numbers can only run one way.
        double[] numbers = [.. medians.Select(one => one.Cdp).Order()];
        if (medians.Length > 0 && medians[0].Cdp > medians[^1].Cdp)
            Array.Reverse(numbers);
        CdpNumbering found = new(CdpSource.Records, "the records' own", medians.Select(one => one.Bin).Zip(numbers));
        return found.IsSteady
            && traces.Count(one => Math.Abs(found.At(one.Bin) - one.Cdp) <= Math.Max(1, Math.Abs(found.Rate))) >= LeastAgreement
                * traces.Count
            ? found : null;
    }
}
