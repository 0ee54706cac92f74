namespace Field.Tests;

/// <summary>Time that passes only when told to, with a wall clock that can be set apart from it.</summary>
internal sealed class HandClock : TimeProvider
{
    private long ticks;

    /// <summary>Null makes it a fault to read the date, as on a board that has no clock.</summary>
    public DateTimeOffset? Wall { get; set; } = new(2025, 6, 2, 7, 0, 0, TimeSpan.Zero);

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public void Pass(TimeSpan time) => Interlocked.Add(ref ticks, time.Ticks);

    public override long GetTimestamp() => Interlocked.Read(ref ticks);

    public override DateTimeOffset GetUtcNow() => Wall ?? throw new InvalidOperationException("The wall clock was read.");
}
