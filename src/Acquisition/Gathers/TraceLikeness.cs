using Field.Acquisition.Formats;

namespace Field.Acquisition.Gathers;

/// <summary>Compares traces by their headers as the file gives them, where zeros mean that nothing was entered.</summary>
internal static class TraceLikeness
{
    extension(Site site)
    {
        public bool IsEntered => site.Station is not null || site.EnteredPosition is not null;

        public Point? EnteredPosition => site.Position == default(Point) ? null : site.Position;

        public bool IsAt(Site other) => site.Position == other.Position && site.Station == other.Station;
    }

    extension(Trace trace)
    {
        public double Seconds => trace.SampleCount * trace.SampleInterval;

        /// <summary>Dead traces often carry a bare header, which says nothing of the file's order.</summary>
        public bool HasHeader => !trace.IsAuxiliary
            && (!trace.SensorFaults.HasFlag(SensorFaults.MarkedDead) || trace.Source.IsEntered || trace.Receiver.IsEntered);

        public bool IsOfOneShotWith(Trace other) =>
            trace.Ffid == other.Ffid && trace.RecordedAt == other.RecordedAt && trace.Source.IsAt(other.Source);
    }
}
