using System.ComponentModel.DataAnnotations;

namespace Field.Display.Panel;

/// <summary>Which library talks to the chip. Debian 12 has libgpiod 1 and Debian 13 has libgpiod 2.</summary>
internal enum GpioLibrary { Auto, Libgpiod1, Libgpiod2 }

/// <summary>The <c>[lamps]</c> section. Pins are line numbers on the chip; with none set, no GPIO is touched.</summary>
internal sealed record LampSettings : IValidatableObject
{
    public int? GreenPin { get; init; }

    public int? AmberPin { get; init; }

    public int? RedPin { get; init; }

    public int? HornPin { get; init; }

    public int? HeartbeatPin { get; init; }

    public int? ButtonPin { get; init; }

    /// <summary>Many relay boards switch on when their input is low.</summary>
    public bool LampsActiveLow { get; init; }

    public bool HornActiveLow { get; init; }

    public bool HeartbeatActiveLow { get; init; }

    /// <summary>True for a button between the pin and ground; the pin is pulled the other way.</summary>
    public bool ButtonActiveLow { get; init; } = true;

    /// <summary>A chip's label, name or number. Null takes the chip of the board's pin header.</summary>
    public string? Chip { get; init; }

    public GpioLibrary Driver { get; init; }

    public int DebounceMs { get; init; } = 50;

    /// <summary>How long the horn sounds after each new alarm. Zero means until it is acknowledged.</summary>
    public double HornSeconds { get; init; } = 30;

    public bool IsWired => Pins.Length > 0;

    private int[] Pins => [.. new[] { GreenPin, AmberPin, RedPin, HornPin, HeartbeatPin, ButtonPin }.OfType<int>()];

    public IEnumerable<ValidationResult> Validate(ValidationContext validationContext)
    {
        if (Pins.Any(pin => pin < 0) || Pins.Distinct().Count() < Pins.Length)
            yield return new($"each pin must be 0 or more and have one use, but the pins are {string.Join(", ", Pins)}");
        if (DebounceMs is < 0 or > 2000 || HornSeconds < 0)
            yield return new("debounce_ms must be from 0 to 2000, and horn_seconds 0 or more");
    }
}
