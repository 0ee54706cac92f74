using Field.Acquisition.Gathers;

namespace Field.Acquisition.Formats;

/// <summary>What is in a file. Unlike the intake, it also describes stacks, node recordings and files with no sample interval.</summary>
internal sealed class FileSummary
{
    private readonly List<string> warnings = [];

    public string Format { get; private set; } = "";

    public string Variant { get; private set; } = "";

    public long Records { get; private set; }

    public long Traces { get; private set; }

    public long AuxTraces { get; private set; }

    /// <summary>This and what follows are of the first seismic trace.</summary>
    public int Samples { get; private set; }

    public double? SampleInterval { get; private set; }

    public double Delay { get; private set; }

    public int Ffid { get; private set; }

    /// <summary>Of the stored values, before any descaling.</summary>
    public double FirstTraceRms { get; private set; }

    public double LastTraceRms { get; private set; }

    public int LastFfid { get; private set; }

    /// <summary>As the intake would take it; null if it would not.</summary>
    public ShotHeader? FirstShot { get; private set; }

    /// <summary>Where the intake would gather its traces into shots: by what, such as "record number".</summary>
    public string? GatheredBy { get; private set; }

    /// <summary>Why the intake would not take the file.</summary>
    public string? NotTaken { get; private set; }

    /// <summary>The first damage. The rest of the summary is of the sound traces.</summary>
    public BadInputException? Damage { get; private set; }

    public IReadOnlyList<string> Warnings => warnings;

    /// <exception cref="BadInputException">Not one trace can be read.</exception>
    public static async Task<FileSummary> ReadAsync(TraceReader reader, string origin, ReaderSettings settings, CancellationToken cancel)
    {
        var summary = new FileSummary();
        var shot = new ShotAssembler(origin, origin, settings);
        FileOpening opening = new(settings);
        BadInputException? damage = null;
        float[] last = [];
        int previousCount = 0;
        try
        {
            while (await reader.ReadAsync(cancel))
            {
                Trace trace = reader.Current;
                summary.Count(trace, ref last);
                if (opening.IsGathers is null)
                    opening.Add(trace, reader.Parser!);
                if (opening.IsGathers == true)
                    continue;
                summary.NotTaken ??= reader.Parser!.NotShots?.Reason;
                shot.NoteDamage(reader.Parser!);
                summary.TryAssemble(() =>
                {
                    if (trace.StartsRecord && shot.SeismicCount > 0)
                    {
                        previousCount = shot.SeismicCount;
                        summary.Note(shot.Finish([], Wholeness.Followed).Record);
                    }
                    shot.Add(trace, reader.Parser!.RecordName);
                });
            }
        }
        catch (BadInputException exception) when (summary.Records > 0)
        {
            damage = exception;
        }
        if (summary.Traces == 0)
            throw damage
                ?? new BadInputException(origin, summary.Records > 0 ? "it holds only auxiliary traces" : "it holds headers but no traces");

        TraceParser parser = reader.Parser!;
        summary.TryAssemble(() =>
        {
            if (opening.IsGathers ?? opening.EndsAsGathers)
                summary.NoteGathers(new BatchReader(origin, opening.Traces), parser);
            else if (shot.SeismicCount > 0 && ShotReader.JudgeLast(parser, shot, previousCount, ref damage) is ({ } wholeness, var warning))
                summary.Note(shot.Finish(warning is null ? [] : [warning], wholeness).Record);
        });
        summary.warnings.InsertRange(0, parser.Warnings);
        if (summary.NotTaken is not null)
            summary.warnings.Add($"The intake would not take this file as shots: {summary.NotTaken}.");
        summary.Format = parser.Format;
        summary.Variant = parser.Variant;
        summary.LastTraceRms = Rms(last);
        summary.Damage = parser.FirstDamage ?? damage;
        return summary;
    }

    private static double Rms(ReadOnlySpan<float> samples)
    {
        double sum = 0;
        foreach (float sample in samples)
            sum += (double)sample * sample;
        return Math.Sqrt(sum / samples.Length);
    }

    private void Count(Trace trace, ref float[] last)
    {
        Records += trace.StartsRecord ? 1 : 0;
        if (trace.IsAuxiliary)
        {
            AuxTraces++;
            return;
        }
        if (Traces++ == 0)
        {
            Samples = trace.SampleCount;
            Delay = trace.Delay;
            Ffid = trace.Ffid;
            FirstTraceRms = Rms(trace.Samples);
            SampleInterval = trace.SampleInterval > 0 ? trace.SampleInterval : null;
        }
        LastFfid = trace.Ffid;
        Array.Resize(ref last, trace.SampleCount);
        trace.Samples.CopyTo(last);
    }

    private void TryAssemble(Action step)
    {
        try
        {
            if (NotTaken is null)
                step();
        }
        catch (BadInputException refusal)
        {
            NotTaken = refusal.Cause;
        }
    }

    /// <summary>What looked like its first shots were fragments, and what was remarked of them does not hold.</summary>
    private void NoteGathers(BatchReader opening, TraceParser parser)
    {
        FirstShot = null;
        warnings.Clear();
        GatheredBy = opening.Finish(parser).Traces.Select(trace => trace.Key).FirstOrDefault() switch
        {
            { Number: not 0 } => "record number",
            { Ticks: not 0 } => "shot time",
            _ => "source position",
        };
    }

    private void Note(ShotRecord shot)
    {
        const int MostWarnings = 32;
        FirstShot ??= shot.Header;
        if (warnings.Count < MostWarnings)
            warnings.AddRange([.. shot.Warnings.Except(warnings)]);
    }
}
