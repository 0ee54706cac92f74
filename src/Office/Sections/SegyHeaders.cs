using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Realtime.Engine;
using Field.Realtime.Numerics;

namespace Field.Office.Sections;

/// <summary>What the file headers of an export's SEG-Y say: the line, its datum, and where each number is in a trace's header.</summary>
/// <param name="grid">Null until there is a model.</param>
internal sealed class SegyHeaders(LineSnapshot line, ModelGrid? grid, ExportOptions options)
{
    private readonly SurveyUnit unit = line.Unit;

    /// <summary>
    /// The nearest axis that revision 1 can state to any reader: whole microseconds below 2^15, from a whole millisecond.
    /// </summary>
    public static Axis Whole(Axis time)
    {
        double step = Math.Round(time.Step / Math.Ceiling(time.Step * 1e6 / short.MaxValue), 6), first = Math.Round(time.First, 3);
        return new Axis(first, step, (int)Math.Clamp(1 + ((time.Last - first) / step) + 1e-6, 1, short.MaxValue));
    }

    public SegyLayout OfSection(Axis time, string title, string[] notes, params string[] fields) => Layout(time, title, notes,
    [
        "CDP X           181-184  and as source X in 73-76, group X in 81-84",
        "CDP Y           185-188  and as source Y in 77-80, group Y in 85-88",
        .. fields,
    ]);

    public SegyLayout OfGathers(Axis time, string title, string[] notes, params string[] fields) => Layout(time, title, notes,
    [
        "CDP X and Y     181-188  with the source's in 73-80, the group's in 81-88",
        "Record, channel 9-16",
        $"Offset          37-40    in {unit.Symbol}, never negative",
        .. fields,
    ]);

    private static IEnumerable<string> Wrap(string text) => text.Chunk(76).Take(3).Select(part => new string(part));

    private SegyLayout Layout(Axis time, string title, string[] notes, string[] fields) => new(time.Count, time.Step)
    {
        Sorting = SegySorting.Stacked,
        Unit = unit,
        Text =
        [
            $"PRELIMINARY: made in the field, {line.Handling}",
            .. Wrap($"Line: {line.Name}"),
            $"Section: {title}",
            .. Wrap($"Datum: {grid?.Image.Datum ?? "none yet"}"),
            .. Wrap($"Method: {grid?.Method ?? "no model yet"}"),
            $"Shots: {line.Shots.Count}. Model revision: {grid?.Image.Revision ?? 0}",
            $"Program: {options.Program}, {options.CreatedAt:yyyy-MM-dd HH:mm} UTC",
            "",
            $"Unit of length: {(unit == SurveyUnit.Metres ? "metres" : "feet")}",
            .. Wrap($"Coordinates: {options.Grid}"),
            $"CDP interval: {Spelling.Number(unit.FromMetres(line.Frame!.BinWidth / Math.Abs(options.Cdps.Rate)), 3)} {unit.Symbol}",
            .. Numbering(),
            $"{time.Count} samples of 4-byte IEEE floats, "
                + $"{Spelling.Number(time.Step * 1000, 3)} ms apart, from {Spelling.Number(time.First * 1000, 3)} ms",
            .. notes,
            "",
            "Trace header    Bytes",
            line.Frame.IsAreal
                ? "Inline          189-192  with the crossline in 193-196, and both in 21-24"
                : "CDP number      21-24    and as crossline in 193-196, of inline 1 in 189-192",
            "XY scalar       71-72    a negative one divides",
            .. fields,
        ],
    };

    private IEnumerable<string> Numbering() => grid?.Image.Volume is { } volume
        ? BinGrid.Corners(volume, unit).Select(corner =>
            $"Corner: inline {corner.Inline} crossline {corner.Crossline} X {corner.Place.X:0.0} Y {corner.Place.Y:0.0}")
        : line.Frame!.IsAreal ? [] : Wrap($"CDP numbers: {options.Cdps.Words}");
}
