using Field.Realtime.Engine;

namespace Field.Office;

/// <summary>A line that may change, or be closed, while it is exported.</summary>
internal interface IExportSource : ILineView
{
    /// <summary>
    /// The line as it is now, and a view that reads that snapshot's shots whatever replaces them. Where the screen's view would answer
    /// with nothing because the line is closed or the disk has failed, this one throws an <see cref="IOException"/>.
    /// </summary>
    (LineSnapshot Line, ILineView View) Pin();
}
