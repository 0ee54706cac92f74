namespace Field.Realtime.Alerts;

/// <summary>The <c>[alerts]</c> section.</summary>
internal sealed record AlertSettings
{
    /// <summary>An acknowledged cause that comes back within this many shots is the same alert, and stays acknowledged.</summary>
    public int HysteresisShots { get; init; } = 5;

    /// <summary>More unacknowledged alerts than this, raised within <see cref="FloodShots"/>, are a flood (ISA-18.2 has ten).</summary>
    public int FloodAlerts { get; init; } = 10;

    /// <summary>About ten minutes of shooting.</summary>
    public int FloodShots { get; init; } = 20;

    /// <summary>How long an alert about a past event, such as a refused file, goes on holding.</summary>
    public int EventShots { get; init; } = 10;

    /// <summary>The silence that raises an alert. Null takes it from the crew's pace, and 0 turns the alert off.</summary>
    public double? NoShotMinutes { get; init; }

    /// <summary>The disk is low once it has room for fewer shots than this.</summary>
    public int LowDiskShots { get; init; } = 200;
}
