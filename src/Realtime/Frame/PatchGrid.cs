using Field.Acquisition;

namespace Field.Realtime.Frame;

/// <summary>A patch's bins in cells of so many each way. Places in its own terms are metres along and across the receiver lines.</summary>
internal sealed record PatchGrid(LineFrame Frame, int BinsAlong = 1, int BinsAcross = 1)
{
    /// <summary>The inline and the crossline of the bin at the frame's origin, so that all numbers are positive.</summary>
    public const int OriginNumber = 5000;

    public double Width => BinsAlong * Frame.BinWidth;

    public double Height => BinsAcross * BinHeight;

    private double BinHeight => Frame.CrossWidth ?? Frame.BinWidth;

    /// <summary>An inline runs along the receiver lines.</summary>
    public static (int Inline, int Crossline) Numbers(Cell bin) => (OriginNumber + bin.Row, OriginNumber + bin.Column);

    /// <summary>The inline's four digits, and then the crossline's.</summary>
    public static int Cdp(Cell bin) => (10_000 * Numbers(bin).Inline) + Numbers(bin).Crossline;

    public static Cell BinOf(int cdp) => new((cdp % 10_000) - OriginNumber, (cdp / 10_000) - OriginNumber);

    public static string Describe(Cell bin) => $"inline {Numbers(bin).Inline}, crossline {Numbers(bin).Crossline}";

    public Point Local(Point place) => Frame.Course.Locate(place) is var footing ? new(footing.Along, footing.Across) : default;

    public Point OnMap(Point local) => Frame.Course.At(local.X, local.Y);

    public Cell BinAt(Point local) => new(Frame.BinOf(local.X), Frame.RowOf(local.Y));

    public Cell CellAt(Point local) => CellOf(BinAt(local));

    public Cell CellOf(Cell bin) => new((int)Math.Floor((double)bin.Column / BinsAlong), (int)Math.Floor((double)bin.Row / BinsAcross));

    public CellBox BinsOf(Cell cell) => new Cell(cell.Column * BinsAlong, cell.Row * BinsAcross) is var first
        ? new(first, first.Moved(BinsAlong - 1, BinsAcross - 1)) : default;

    /// <summary>The bin at a cell's centre, or the one just before.</summary>
    public Cell MiddleBin(Cell cell) => BinsOf(cell).First.Moved((BinsAlong - 1) / 2, (BinsAcross - 1) / 2);

    public Point CentreOfBin(Cell bin) => new(bin.Column * Frame.BinWidth, bin.Row * BinHeight);

    public Point Centre(Cell cell) => CentreOfBin(BinsOf(cell).First).Midway(CentreOfBin(BinsOf(cell).Last));
}
