namespace Field.Realtime.Numerics;

/// <summary>
/// A field that is left out of saved state. It comes back as null or zero, and its owner makes it again.
/// </summary>
[AttributeUsage(AttributeTargets.Field)]
internal sealed class TransientAttribute : Attribute;
