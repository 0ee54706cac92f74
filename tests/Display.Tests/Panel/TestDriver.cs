using System.Collections.Concurrent;
using System.Device.Gpio;

namespace Field.Display.Tests.Panel;

/// <summary>A chip in memory, under the real controller. Levels outlast the driver, as a board's do.</summary>
internal sealed class TestDriver : GpioDriver
{
    public ConcurrentDictionary<int, PinValue> Levels { get; } = [];

    public ConcurrentDictionary<int, PinMode> Modes { get; } = [];

    public ConcurrentQueue<(int Pin, PinValue Level)> Writes { get; } = [];

    /// <summary>Pins that throw when they are opened, written or read.</summary>
    public HashSet<int> Broken { get; } = [];

    public bool HasPulls { get; init; } = true;

    public bool IsDisposed { get; private set; }

    protected override int PinCount => 28;

    protected override void OpenPin(int pinNumber) => Check(pinNumber);

    protected override void ClosePin(int pinNumber) => Modes.TryRemove(pinNumber, out _);

    protected override void SetPinMode(int pinNumber, PinMode mode) => Modes[pinNumber] = mode;

    protected override PinMode GetPinMode(int pinNumber) => Modes[pinNumber];

    protected override bool IsPinModeSupported(int pinNumber, PinMode mode) => HasPulls || mode is PinMode.Input or PinMode.Output;

    protected override PinValue Read(int pinNumber)
    {
        Check(pinNumber);
        return Levels.GetValueOrDefault(pinNumber, Modes[pinNumber] == PinMode.InputPullUp);
    }

    protected override void Write(int pinNumber, PinValue value)
    {
        Check(pinNumber);
        Levels[pinNumber] = value;
        Writes.Enqueue((pinNumber, value));
    }

    protected override WaitForEventResult WaitForEvent(int pinNumber, PinEventTypes eventTypes, CancellationToken cancellationToken) =>
        throw new NotSupportedException();

    protected override void AddCallbackForPinValueChangedEvent(int pinNumber, PinEventTypes eventTypes, PinChangeEventHandler callback) =>
        throw new NotSupportedException();

    protected override void RemoveCallbackForPinValueChangedEvent(int pinNumber, PinChangeEventHandler callback) =>
        throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        IsDisposed = true;
        base.Dispose(disposing);
    }

    private void Check(int pin)
    {
        if (Broken.Contains(pin))
            throw new IOException($"line {pin} is busy.");
    }
}
