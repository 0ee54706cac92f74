using System.ComponentModel.DataAnnotations;
using Field.Acquisition;

namespace Field.Office.Functions;

/// <summary>The <c>[office]</c> settings: the velocities that the office expects.</summary>
internal sealed record OfficeSettings : IValidatableObject
{
    /// <summary>A relative path starts from the settings file's folder.</summary>
    public string? VelocityFile { get; init; }

    /// <summary>Of the file's velocities and coordinates, where the file does not say.</summary>
    public LengthUnit? Unit { get; init; }

    /// <summary>For a file that has the office's own CDP numbers and no coordinates: two or more of them, and where they lie.</summary>
    public ImmutableArray<int> TieCdps { get; init; } = [];

    public ImmutableArray<double> TieX { get; init; } = [];

    public ImmutableArray<double> TieY { get; init; } = [];

    public IEnumerable<ValidationResult> Validate(ValidationContext validationContext)
    {
        if (TieCdps.Length == 1 || TieCdps.Distinct().Count() != TieCdps.Length || TieX.Length != TieCdps.Length
            || TieY.Length != TieCdps.Length)
            yield return new ValidationResult("tie_cdps needs two or more different numbers, and tie_x and tie_y a value for each");
    }
}
