using Field.Acquisition;
using Field.Acquisition.Formats;

namespace Field.Simulation.Recorders;

/// <summary>A node whose clock makes its traces late by so many seconds in its first shot, and by so many more in each later one.</summary>
internal sealed record NodeClock(double Station, double Offset, double DriftPerShot);

/// <summary>
/// Shoots a line into nodes, and delivers it as their software does: one file a node, with a trace for each shot, all on channel 1. At each
/// harvest it picks up the nodes that the spread has left, and at the last one all the rest.
/// </summary>
internal sealed class NodeCrew(SimulatedLine line, RecordFormat format, int harvests)
{
    /// <summary>Of the traces that are held before they are added to their nodes' files.</summary>
    private const long MostSamplesHeld = 16 << 20;

    private const int SegyFileHeaderBytes = 3600;

    private readonly SimulatedCrew recorder = new(line, format);
    private readonly Dictionary<Station, Node> planted = [];
    private long samplesHeld;

    public ImmutableArray<NodeClock> Clocks { get; init; } = [];

    /// <param name="pace">The time from one shot to the next.</param>
    /// <param name="harvested">Takes the folder of each harvest once it is whole, and the count of its files.</param>
    public async Task ShootAsync(string folder, TimeSpan pace, CancellationToken cancel, Action<string, int>? harvested = null)
    {
        // An intake passes over a hidden folder.
        string field = Directory.CreateDirectory(Path.Combine(folder, ".field")).FullName;
        int all = line.Fired.Count(), fired = 0, harvest = 0;
        foreach (ShotRecord shot in line.Shots())
        {
            await Task.Delay(pace, cancel);
            Record(shot, ++fired, field);
            bool isHarvest = fired * harvests / all > (fired - 1) * harvests / all;
            if (isHarvest || samplesHeld > MostSamplesHeld)
                Flush();
            // A split spread leaves out the node at the source, which is needed again for the next shot.
            var pickedUp = planted.Where(node => isHarvest && (node.Value.LastShot < fired - 1 || fired == all)).ToList();
            if (pickedUp.Count == 0)
                continue;
            string into = Directory.CreateDirectory(Path.Combine(folder, $"harvest-{++harvest}")).FullName;
            foreach ((Station station, Node node) in pickedUp)
            {
                File.Move(node.Path, Path.Combine(into, Path.GetFileName(node.Path)));
                planted.Remove(station);
            }
            harvested?.Invoke(into, pickedUp.Count);
        }
        Directory.Delete(field);
    }

    /// <summary>Between samples it interpolates linearly.</summary>
    private static float[] Delayed(ReadOnlySpan<float> samples, double by)
    {
        float[] delayed = new float[samples.Length];
        for (int i = 0; i < delayed.Length; i++)
        {
            // Before the shot and after the record there is only noise, which a mirror image stands for.
            double from = Math.Abs(i - by);
            from = Math.Clamp(Math.Min(from, (2 * (samples.Length - 1)) - from), 0, samples.Length - 1);
            delayed[i] = float.Lerp(samples[(int)from], samples[(int)Math.Ceiling(from)], (float)(from % 1));
        }
        return delayed;
    }

    private void Record(ShotRecord shot, int fired, string field)
    {
        ShotHeader header = shot.Header;
        foreach ((int i, TraceHeader trace) in header.Traces.Index())
        {
            Station station = trace.Receiver.Station ?? throw new InvalidOperationException("Nodes need stations to stand at.");
            if (!planted.TryGetValue(station, out Node? node))
                planted[station] = node = new Node(Path.Combine(field, $"node-{station.Line}-{station.Point}.{recorder.Extension}"), fired);
            double late = Clocks.Where(clock => clock.Station == station.Point)
                .Sum(clock => clock.Offset + (clock.DriftPerShot * (fired - node.FirstShot)));
            ReadOnlyMemory<float> samples = late == 0 ? shot.Samples[i] : Delayed(shot.Samples[i].Span, late / header.SampleInterval);
            node.Held.Add(new ShotRecord(header with { Traces = [trace with { Channel = 1 }], Auxiliaries = [] }, [samples]));
            node.LastShot = fired;
            samplesHeld += samples.Length;
        }
    }

    private void Flush()
    {
        using MemoryStream bytes = new();
        foreach (Node node in planted.Values.Where(node => node.Held.Count > 0))
        {
            bytes.SetLength(0);
            if (format == RecordFormat.Segy)
                node.Held.ForEach(new SegyWriter(bytes, SegyLayout.Of(node.Held[0].Header)).Write);
            else
                node.Held.ForEach(trace => recorder.Write(bytes, trace));
            int start = format == RecordFormat.Segy && File.Exists(node.Path) ? SegyFileHeaderBytes : 0;
            File.AppendAllBytes(node.Path, bytes.GetBuffer().AsSpan(start..(int)bytes.Length));
            node.Held.Clear();
        }
        samplesHeld = 0;
    }

    private sealed record Node(string Path, int FirstShot)
    {
        public int LastShot { get; set; }

        /// <summary>Each is one trace.</summary>
        public List<ShotRecord> Held { get; } = [];
    }
}
