using Field.Acquisition;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Velocity;

namespace Field.Realtime.Imaging.Patch;

/// <summary>A patch's model and stack at one moment. The functions give null where there is nothing, and may read from disk.</summary>
/// <param name="Cells">The rectangle that holds all columns of the model.</param>
/// <param name="Bins">The same for the stack.</param>
/// <param name="ColumnOf">A cell's, which stands under its middle bin.</param>
internal sealed record PatchVolume(
    PatchGrid Grid, CellBox Cells, CellBox Bins, Func<Cell, ModelColumn?> ColumnOf, Func<Cell, StackTrace?> TraceOf,
    Func<Cell, SemblancePanel?> PanelOf)
{
    /// <summary>Other columns and traces, each worked out from one of these and its place when it is asked for.</summary>
    public PatchVolume Changed(Func<ModelColumn, Point, ModelColumn> column, Func<StackTrace, Point, StackTrace> trace) => this with
    {
        ColumnOf = cell => ColumnOf(cell) is { } old ? column(old, Grid.CentreOfBin(Grid.MiddleBin(cell))) : null,
        TraceOf = bin => TraceOf(bin) is { } old ? trace(old, Grid.CentreOfBin(bin)) : null,
    };

    /// <summary>The inline or crossline through a bin as if it were a 2D line, with the model of the cells that it crosses.</summary>
    public (LineImage Image, LineFrame Frame) Section(LineImage whole, Cell bin, bool isInline)
    {
        IEnumerable<Cell> Run(CellBox box, Cell through) => (isInline
            ? new CellBox(box.First with { Row = through.Row }, box.Last with { Row = through.Row })
            : new CellBox(box.First with { Column = through.Column }, box.Last with { Column = through.Column })).Cells;
        int Number(Cell one) => isInline ? one.Column : one.Row;
        double width = isInline ? Grid.Frame.BinWidth : Grid.Frame.CrossWidth!.Value;
        Cell origin = isInline ? bin with { Column = 0 } : bin with { Row = 0 };
        LineFrame frame = new()
        {
            Path = [Grid.OnMap(Grid.CentreOfBin(origin)), Grid.OnMap(Grid.CentreOfBin(isInline ? origin.Moved(1, 0) : origin.Moved(0, 1)))],
            BinWidth = width,
            Unit = Grid.Frame.Unit,
        };
        AlongLine<ModelColumn> columns = [.. Run(Cells, Grid.CellOf(bin))
            .Select(cell => ColumnOf(cell) is { } column ? column with { Along = Number(Grid.MiddleBin(cell)) * width } : null)
            .OfType<ModelColumn>()];
        AlongLine<StackTrace> traces = [.. Run(Bins, bin)
            .Select(one => TraceOf(one) is { } trace ? trace with { Bin = Number(one), Along = Number(one) * width } : null)
            .OfType<StackTrace>()];
        return (whole with { Model = whole.Model with { Columns = columns }, Stack = whole.Stack with { Traces = traces }, Volume = null },
            frame);
    }
}
