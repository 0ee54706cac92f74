using Field.Acquisition;
using Field.Realtime.Engine;
using Field.Realtime.Frame;
using Field.Realtime.Imaging;
using Field.Realtime.Imaging.Patch;
using Field.Realtime.Numerics;
using Field.Realtime.Velocity;

namespace Field.Office.Sections;

/// <summary>An analysis location: the centre of the bin nearest to one of the model's columns, whose index is given.</summary>
internal sealed record Location(int Bin, int Cdp, double Along, Point Position, int Column)
{
    /// <summary>Its bin on a patch, whose columns are strung out as a line with one to each metre.</summary>
    public Cell? Cell { get; init; }
}

/// <summary>The places, times and depths at which the model is exported. All files sample it here, so they agree.</summary>
internal sealed record ModelGrid(LineImage Image, LineFrame Frame, CdpNumbering Cdps, ImmutableArray<Location> Locations)
{
    private const int FewestTimes = 50, MostDepths = 600;

    private const string Live = "live, an interval model fitted to the semblance (Toldi, 1984)";

    // Each divides the 20 ms of velocity.csv.
    private static readonly double[] TimeSteps = [0.02, 0.01, 0.005, 0.002, 0.001];

    // SEG-Y holds a thousand times the step in 16 bits, which some readers take as signed.
    public static ImmutableArray<double> DepthSteps { get; } = [0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 25];

    public VelocityModel Model => Image.Model;

    /// <summary>For a reader who does not know the program's names.</summary>
    public string Method { get; init; } = Image.Method;

    /// <summary>Every 20 ms, or finer on a short record.</summary>
    public Axis Time => Times(TimeSteps.FirstOrDefault(step => Model.Time.Last / step >= FewestTimes, TimeSteps[^1]));

    /// <summary>Null until there is a model.</summary>
    public static ModelGrid? Of(LineSnapshot line, CdpNumbering cdps)
    {
        if (line.Image is { Volume: { } volume } whole)
            return Of(whole, volume, cdps);
        if (line is not { Image: { Model.Columns.Count: > 0 } image, Frame: { } frame })
            return null;
        IEnumerable<Location> locations = Enumerable.Range(0, image.Model.Columns.Count).Select(column =>
        {
            // A hair is added so that columns midway between two bins all go the same way, whatever the rounding.
            int bin = frame.BinOf(image.Model.Columns.AlongAt(column) + (1e-6 * frame.BinWidth));
            return new Location(bin, cdps[bin], bin * frame.BinWidth, frame.At(bin * frame.BinWidth), column);
        });
        return new ModelGrid(image, frame, cdps, [.. locations.DistinctBy(place => place.Cdp)])
        {
            Method = line.Refined is { } refined ? line.Describe(refined.Revision)
                : $"{Live}{(line.Fallback is { } cause ? $"; {cause}" : "")}",
        };
    }

    public Axis Times(double step) => new(0, step, 1 + (int)Math.Max(0, (Model.Time.Last / step) + 1e-6));

    /// <summary>In metres, with a step that is a round number of the survey's unit.</summary>
    public Axis Depths(SurveyUnit unit)
    {
        double deepest = unit.FromMetres(Model.Columns.Max(column => column.Depth[^1]));
        double step = DepthSteps.FirstOrDefault(step => deepest / step <= MostDepths, DepthSteps[^1]);
        return new Axis(0, step * unit.InMetres, 1 + (int)Math.Clamp(deepest / step, 0, short.MaxValue - 1));
    }

    /// <summary>At most so many locations, evenly spaced, and the last.</summary>
    public ModelGrid Thinned(int most)
    {
        if (Image.Volume is { Grid: var grid })
        {
            int step = (int)Math.Ceiling(Math.Sqrt((double)Locations.Length / most));
            Cell first = grid.CellOf(Locations[0].Cell!.Value);
            return this with
            {
                Locations = Locations.RemoveAll(place => grid.CellOf(place.Cell!.Value) is var cell
                    && ((cell.Column - first.Column) % step, (cell.Row - first.Row) % step) != (0, 0)),
            };
        }
        int stride = (Locations.Length + most - 1) / most;
        return this with { Locations = [.. Locations.Where((_, i) => i % stride == 0 || i == Locations.Length - 1)] };
    }

    public float[] InTime(Func<ModelColumn, float[]> quantity, double along, Axis time)
    {
        var sample = Model.Under(along);
        float[] values = new float[time.Count];
        for (int i = 0; i < values.Length; i++)
            values[i] = sample(quantity, time[i]);
        return values;
    }

    /// <summary>The last value holds below the bottom of the model.</summary>
    public float[] InDepth(Func<ModelColumn, float[]> quantity, double along, Axis depth)
    {
        float[] depths = InTime(column => column.Depth, along, Model.Time), source = InTime(quantity, along, Model.Time);
        float[] values = new float[depth.Count];
        for (int i = 0, below = 0; i < values.Length; i++)
        {
            while (below < depths.Length - 1 && depths[below] < depth[i])
                below++;
            int above = Math.Max(below - 1, 0);
            double share = depths[below] > depths[above] ? (depth[i] - depths[above]) / (depths[below] - depths[above]) : 1;
            values[i] = float.Lerp(source[above], source[below], (float)Math.Clamp(share, 0, 1));
        }
        return values;
    }

    private static ModelGrid Of(LineImage image, PatchVolume volume, CdpNumbering cdps)
    {
        PatchGrid grid = volume.Grid;
        Cell[] cells = [.. volume.Cells.Cells.Where(cell => volume.ColumnOf(cell) is not null)];
        AlongLine<ModelColumn> columns = new(cells.Length, index => volume.ColumnOf(cells[index])!, index => index);
        return new(image with { Model = image.Model with { Columns = columns } }, grid.Frame, cdps,
            [.. cells.Select(grid.MiddleBin).Select((bin, index) =>
                new Location(bin.Column, PatchGrid.Cdp(bin), index, grid.OnMap(grid.CentreOfBin(bin)), index) { Cell = bin })])
        {
            Method = Live,
        };
    }
}
