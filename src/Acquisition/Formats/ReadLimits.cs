namespace Field.Acquisition.Formats;

/// <summary>Checked against what a header claims, before anything is allocated or awaited for it.</summary>
internal static class ReadLimits
{
    public const int Channels = 200_000;
    public const int Samples = 2_000_000;
    public const int HeaderBytes = 16 << 20;

    public static void CheckSamples(ByteWindow input, long samples)
    {
        if (samples > Samples)
            throw input.Invalid($"the header at byte {input.Position} claims {samples} samples a trace; the limit is {Samples}");
    }

    public static void CheckRecord(string origin, ReaderSettings settings, long channels, double samplesInAll)
    {
        if (channels > Channels)
            throw new BadInputException(origin, $"a record has {channels} channels; the limit is {Channels}");
        if (samplesInAll * sizeof(float) > settings.MaxRecordMegabytes * 1048576.0)
        {
            throw new BadInputException(
                origin, $"a record is larger than the limit of {settings.MaxRecordMegabytes} MB (max_record_megabytes under [reader])");
        }
    }
}
