using System.Numerics.Tensors;

namespace Field.Acquisition.Formats;

/// <summary>Collects one record's traces at a time and makes a <see cref="ShotRecord"/> of them: one time axis, metres, descaled.</summary>
/// <param name="fileName">Null where the input has no name.</param>
internal sealed class ShotAssembler(string origin, string? fileName, ReaderSettings settings)
{
    /// <summary>A fleet with every sensor of each vibrator wired in has fewer.</summary>
    private const int MostAuxiliaries = 64;

    private readonly List<(AuxHeader Header, ReadOnlyMemory<float> Samples)> auxiliaries = [];
    private readonly List<TraceHeader> headers = [];
    private readonly List<double> delays = [];
    private readonly List<string> damage = [];
    private PooledTraces traces = new();
    private ShotHeader? shot;
    private (CoordinateKind Kind, double Scale) coordinates;
    private Point? firstMidpoint, lastMidpoint;
    private string? recordName;
    private long start, samplesInAll;
    private int otherIntervals, otherSources, testTraces;
    private bool holdsLastTrace, endsInZero, aloneEndsInZero;

    public string Origin => origin;

    public ReaderSettings Settings => settings;

    /// <summary>Of the record in hand within its file, from 0.</summary>
    public int Ordinal { get; set; }

    /// <summary>Where a reading is resumed at a record that was read before: the seismic traces that it had then.</summary>
    public int ResumedCount { get; init; }

    public int SeismicCount => headers.Count + otherIntervals;

    public int TraceCount { get; private set; }

    public bool HasSeenTraces { get; private set; }

    public bool IsEnded { get; private set; }

    public static void CheckInterval(Trace trace, string origin)
    {
        if (trace.SampleInterval is >= 1e-7 and <= 1)
            return;
        string fault = trace.SampleInterval == 0 ? "no header gives a sample interval" : $"its sample interval is {trace.SampleInterval} s";
        throw new BadInputException(origin, $"{fault}; set sample_interval_ms under [reader]");
    }

    /// <summary>Takes over what the parser has to say of damage. Call it after each read, before the record in hand is finished.</summary>
    public void NoteDamage(TraceParser parser)
    {
        if (parser.Skipped is not { } skipped)
            return;
        parser.Skipped = null;
        if (damage.Count == 0)
            damage.Add(skipped.Warning);
        if (skipped.SpoilsLastTrace && holdsLastTrace && headers.Count > 1)
        {
            headers.RemoveAt(headers.Count - 1);
            delays.RemoveAt(delays.Count - 1);
            traces.RemoveLast();
        }
    }

    public void Add(Trace trace, string? recordName)
    {
        holdsLastTrace = false;
        if (trace.StartsRecord)
        {
            start = trace.RecordStart;
            TraceCount = 0;
            samplesInAll = 0;
            auxiliaries.Clear();
        }
        TraceCount++;
        bool endsInZero = trace.Samples is [.., 0, 0, 0, 0];
        aloneEndsInZero = endsInZero && (trace.StartsRecord || !this.endsInZero);
        HasSeenTraces = true;
        IsEnded = trace.EndsRecord;
        this.endsInZero = endsInZero;
        if (trace.IsAuxiliary)
        {
            AddAuxiliary(trace);
            return;
        }
        CheckInterval(trace, origin);
        // Dead traces often carry a bare header, so the first live one speaks for the shot.
        if (shot is null || shot.Source.Position == default(Point) && headers[^1].SensorFaults.HasFlag(SensorFaults.MarkedDead))
        {
            shot = new ShotHeader
            {
                Ffid = trace.Ffid,
                Origin = origin,
                SampleInterval = shot?.SampleInterval ?? trace.SampleInterval,
                SampleCount = 0,
                Unit = trace.Unit,
                RecordedAt = trace.RecordedAt,
                Source = trace.Source,
                Marks = trace.Marks,
                Traces = [],
            };
            coordinates = (trace.Coordinates, trace.CoordinateScale);
            this.recordName = recordName;
        }
        if (Math.Abs(trace.SampleInterval / shot.SampleInterval - 1) > 1e-4)
        {
            otherIntervals++;
            return;
        }
        samplesInAll += trace.SampleCount;
        ReadLimits.CheckRecord(origin, settings, headers.Count + 1, samplesInAll);
        TensorPrimitives.Multiply(trace.Samples, trace.Descale, traces.Add(trace.SampleCount));
        delays.Add(trace.Delay);
        otherSources += trace.Source.Position != shot.Source.Position ? 1 : 0;
        testTraces += trace.IsTest ? 1 : 0;
        holdsLastTrace = true;
        lastMidpoint = (trace.Source.Position, trace.Receiver.Position) is ({ } a, { } b) ? a.Midway(b) : null;
        firstMidpoint = headers.Count == 0 ? lastMidpoint : firstMidpoint;
        headers.Add(new TraceHeader(trace.Channel, trace.Receiver)
        {
            StatedOffset = HeaderValues.Finite(trace.Offset),
            Cdp = trace.Cdp,
            AppliedStatic = (float)trace.AppliedStatic,
            Kind = trace.Kind,
            SensorFaults = trace.SensorFaults,
        });
    }

    public FoundShot Finish(IReadOnlyList<string> fileWarnings, Wholeness wholeness)
    {
        RefuseOtherGathers();
        List<string> warnings = [.. fileWarnings, .. damage];
        if (otherIntervals > 0)
            warnings.Add($"{otherIntervals} traces have another sample interval than the first and were left out.");
        double delay = ShareTimeAxis(warnings);
        PooledTraces samples = traces;
        TraceHeader[] headers = [.. this.headers];
        NumberChannels(headers, warnings);
        ShotHeader header = shot! with
        {
            SampleCount = samples[0].Length,
            Delay = delay,
            IsTest = 2 * testTraces > headers.Length,
            Auxiliaries = [.. auxiliaries.Select(aux =>
                aux.Header.SampleInterval is >= 1e-7 and <= 1 ? aux.Header : aux.Header with { SampleInterval = shot.SampleInterval })],
        };
        Components.Settle(headers, warnings);
        header = new ShotPositions(header, headers, settings, warnings).Settle(coordinates.Kind, coordinates.Scale);
        if (header.Ffid == 0)
        {
            header = header with { Ffid = RecordNumbers.StandIn(fileName, recordName, Ordinal, samples) };
            warnings.Add("The record has no number, so it was given one from its file's name or its content.");
        }

        this.headers.Clear();
        delays.Clear();
        damage.Clear();
        shot = null;
        samplesInAll = 0;
        otherIntervals = 0;
        otherSources = 0;
        testTraces = 0;
        traces = new();
        Ordinal++;
        ShotRecord record = new(header, samples)
        {
            Warnings = [.. warnings],
            Damage = damage.FirstOrDefault(),
            AuxSamples = [.. auxiliaries.Select(aux => aux.Samples)],
        };
        return new FoundShot(record, start, Ordinal - 1, wholeness, aloneEndsInZero);
    }

    private void AddAuxiliary(Trace trace)
    {
        if (auxiliaries.Count == MostAuxiliaries || trace.SampleCount == 0)
            return;
        ReadLimits.CheckRecord(origin, settings, headers.Count, samplesInAll += trace.SampleCount);
        float[] samples = new float[trace.SampleCount];
        TensorPrimitives.Multiply(trace.Samples, trace.Descale, samples);
        auxiliaries.Add((new AuxHeader(trace.Channel, trace.Role, trace.SampleInterval, trace.Delay, samples.Length), samples));
    }

    /// <summary>
    /// Some programs number each gather as if it were a record. Its traces then have many sources, and one receiver or midpoint.
    /// </summary>
    private void RefuseOtherGathers()
    {
        const int FewestTraces = 4;
        if (headers.Count < FewestTraces || 2 * otherSources <= headers.Count)
            return;
        if (headers.TrueForAll(trace => trace.Receiver.Position == headers[0].Receiver.Position))
            throw new BadInputException(origin, $"it does not hold shot records: {Segy.SortOrder.Refusal("receiver").Reason}");
        if (firstMidpoint == lastMidpoint || headers[0].Cdp != 0 && headers.TrueForAll(trace => trace.Cdp == headers[0].Cdp))
            throw new BadInputException(origin, $"it does not hold shot records: {Segy.SortOrder.Refusal("CDP").Reason}");
    }

    /// <summary>Gives the time of the first sample.</summary>
    private double ShareTimeAxis(List<string> warnings)
    {
        double interval = shot!.SampleInterval, earliest = delays.Min();
        double length = traces.Zip(delays, (trace, delay) => Math.Round((delay - earliest) / interval) + trace.Length).Max();
        if (!(length <= ReadLimits.Samples))
            throw new BadInputException(origin, $"the delays of one record's traces spread it over more than {ReadLimits.Samples} samples");
        ReadLimits.CheckRecord(origin, settings, traces.Count, length * traces.Count);

        bool padded = false;
        for (int i = 0; i < traces.Count; i++)
        {
            if (traces[i].Length < length)
            {
                padded = true;
                float[] samples = new float[(int)length];
                traces[i].CopyTo(samples.AsMemory((int)Math.Round((delays[i] - earliest) / interval)));
                traces[i] = samples;
            }
        }
        if (padded)
            warnings.Add("The traces differ in length or delay; they were padded with zeros to one time axis.");
        return earliest;
    }

    /// <summary>Channels are the key to a trace's history, so within a shot they must differ.</summary>
    private static void NumberChannels(TraceHeader[] headers, List<string> warnings)
    {
        var seen = new HashSet<int>(headers.Length);
        foreach (TraceHeader header in headers)
            seen.Add(header.Channel);
        if (seen.Count == headers.Length && (seen.Count > 1 || !seen.Contains(0)))
            return;
        warnings.Add("Channel numbers are missing or repeat, so the traces were numbered from 1 in the file's order.");
        for (int i = 0; i < headers.Length; i++)
            headers[i] = headers[i] with { Channel = i + 1 };
    }
}
