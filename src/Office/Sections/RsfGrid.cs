using System.Runtime.InteropServices;
using Field.Acquisition;
using Field.Realtime.Numerics;

namespace Field.Office.Sections;

/// <summary>A velocity section as Madagascar's regularly sampled format: a text header, and floats in a file beside it.</summary>
internal sealed class RsfGrid
{
    private readonly ModelGrid grid;
    private readonly Quantity quantity;
    private readonly SurveyUnit unit;
    private readonly Axis vertical, bins;

    public RsfGrid(ModelGrid grid, Quantity quantity, SurveyUnit unit)
    {
        this.grid = grid;
        this.quantity = quantity;
        this.unit = unit;
        vertical = quantity.Vertical(grid, unit);
        // The format has no gaps, so the grid runs across any at the locations' usual spacing, or wider where they are vast.
        ImmutableArray<Location> places = grid.Locations;
        double[] gaps = [.. places.Zip(places.Skip(1), (one, next) => next.Bin - one.Bin)];
        int span = places[^1].Bin - places[0].Bin;
        int step =
            gaps.Length == 0 ? 1 : Math.Max((int)Robust.Quantile(gaps.AsSpan(), 0.5, QuantileRule.Upper), span / (4 * places.Length));
        bins = new Axis(places[0].Bin, step, 1 + (span / step));
    }

    public string DataName => $"{quantity.Stem}.rsf@";

    public void WriteHeader(TextWriter writer, string lineName)
    {
        string step = Spelling.Number(quantity.IsInDepth ? unit.FromMetres(vertical.Step) : vertical.Step, 6);
        writer.WriteLine($"PRELIMINARY. {quantity.Title}. Datum: {Spelling.Plain(grid.Image.Datum, 120)}");
        writer.WriteLine($"\ttitle=\"{Spelling.Plain(lineName)}\"");
        writer.WriteLine($"\tlabel=\"{quantity.Title.Split(" in ")[0]}\" unit=\"{unit.Symbol}/s\"");
        writer.WriteLine($"\tn1={vertical.Count} o1=0 d1={step} " + (quantity.IsInDepth
            ? $"label1=\"Depth\" unit1=\"{unit.Symbol}\""
            : "label1=\"Time\" unit1=\"s\""));
        writer.WriteLine($"\tn2={bins.Count} o2={Spelling.Number(unit.FromMetres(Along(0)), 4)} "
            + $"d2={Spelling.Number(unit.FromMetres(bins.Step * grid.Frame.BinWidth), 4)} label2=\"Distance\" unit2=\"{unit.Symbol}\"");
        writer.WriteLine($"\tfirst_cdp={grid.Cdps[(int)bins.First]} cdp_step={Spelling.Number(bins.Step * grid.Cdps.Rate, 4)} "
            + $"cdp_numbers={Spelling.Name(grid.Cdps.Source)}");
        writer.WriteLine($"\tesize=4 data_format=\"native_float\" in=\"{DataName}\"");
    }

    public void WriteData(Stream stream)
    {
        for (int i = 0; i < bins.Count; i++)
            stream.Write(MemoryMarshal.AsBytes<float>(quantity.Trace(grid, Along(i), vertical, unit)));
    }

    private double Along(int index) => bins[index] * grid.Frame.BinWidth;
}
