namespace Field.Acquisition.Formats;

/// <summary>Settles which of a record's traces make the fold and the model, from what the file calls each.</summary>
internal static class Components
{
    public static void Settle(TraceHeader[] traces, List<string> warnings)
    {
        int Count(TraceKind kind) => traces.Count(trace => trace.Kind == kind);
        void Promote(TraceKind kind)
        {
            for (int i = 0; i < traces.Length; i++)
                traces[i] = traces[i].Kind == kind ? traces[i] with { Kind = TraceKind.Main } : traces[i];
        }
        // Hydrophones are a kind apart only where each lies beside a geophone, as on the sea floor.
        if (Count(TraceKind.Pressure) != Count(TraceKind.Main))
            Promote(TraceKind.Pressure);
        // A shear survey has no vertical.
        if (Count(TraceKind.Main) == 0)
            Promote(traces[0].Kind);
        if (Count(TraceKind.Main) == traces.Length && AreInThrees(traces))
        {
            for (int i = 0; i < traces.Length; i++)
                traces[i] = traces[i] with
                {
                    Kind = (i % 3) switch
                    {
                        0 => TraceKind.Main,
                        1 => TraceKind.Inline,
                        _ => TraceKind.Crossline
                    }
                };
            warnings.Add("Each station has three traces, and the headers do not name their components. The first was taken as the "
                + "vertical.");
        }
    }

    private static bool AreInThrees(TraceHeader[] traces)
    {
        const int FewestStations = 4;
        bool SameStation(int i) => traces[i].Receiver.Position == traces[i - 1].Receiver.Position
            && traces[i].Receiver.Station == traces[i - 1].Receiver.Station && traces[i].StatedOffset == traces[i - 1].StatedOffset;
        return traces.Length % 3 == 0 && traces.Length >= 3 * FewestStations
            && Enumerable.Range(1, traces.Length - 1).All(i => SameStation(i) == (i % 3 != 0));
    }
}
