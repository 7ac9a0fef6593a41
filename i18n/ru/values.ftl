span-seconds = { $s } с
span-minutes = { $m } мин { $s } с
span-hours = { $h } ч { $m } мин
span-days = { $d } сут { $h } ч
value-bit = бит { $bit }
value-no-flags = нет
doubt-out-of-range = вне допустимых пределов
doubt-not-finite = не число
doubt-unknown-code = неизвестный код
doubt-malformed = недопустимое значение
doubt-may-be-cut = возможна потеря последней буквы
flaw-bad-fraction = для дробной части нужны либо fraction, либо fraction_at, числовая целая часть и тип F32 или F64
flaw-bad-exponent = scale_from должен указывать на читаемое целое без множителя и несовместим с fraction_at
absent-unsteady = изменялось во время чтения
absent-no-data = нет данных
absent-not-fitted = нет в этом исполнении
absent-refused = запрос отклонён (код { $code })
absent-not-read = не прочитано
absent-service = служебный, не читается
allowed-text = текст до { $length } { $length ->
        [one] знака
        [few] знаков
       *[other] знаков
    }, русскими или латинскими буквами
allowed-bytes = { $length } { $length ->
        [one] байт
        [few] байта
       *[other] байт
    } в шестнадцатеричной записи
allowed-time = дата и время, например 14.03.2025 09:26:53
allowed-between = от { $min } до { $max }
allowed-from = не меньше { $min }
allowed-to = не больше { $max }
allowed-number = число, например 0,25
allowed-step = { $range } с шагом { $step }
allowed-except = { $range }, кроме { $except }
bad-value = { $why }; допустимо: { $allowed }
bad-not-a-number = значение не является числом
bad-not-whole = значение не кратно шагу параметра
bad-out-of-range = вне допустимых пределов
bad-not-a-choice = значения нет в списке
bad-not-a-time = недопустимая дата
bad-text = текст не помещается или содержит недопустимый знак
bad-bytes = неверные байты
event-unknown = Событие с неизвестным кодом { $code }
event-register = Регистр { $address }
event-until = { $event }, до { $end }
event-only-end = { $event }, до { $end }; начало не записано
event-no-end = { $event }; окончание не записано
event-continues = { $event }; продолжается
column-time = Время
column-event = Событие
archive-records = { $count } { $count ->
        [one] запись
        [few] записи
       *[other] записей
    }
archive-none = У этого прибора нет архивов.
archive-not-kept = Прибор не ведёт такого архива.
archive-unconfirmed = Формат этого архива не подтверждён: он принят по аналогичному прибору. Сверьте несколько записей с индикатором.
archive-gap = нет данных: { $count } { $count ->
        [one] интервал
        [few] интервала
       *[other] интервалов
    }
table-coil = регистры флагов (Coils)
table-discrete = дискретные входы
table-holding = регистры хранения
table-input = входные регистры
meaning-read = чтение: { $table } { $cells }
meaning-write = запись: { $table } { $cells }
meaning-written = записано: { $cells }
meaning-file = чтение файла { $file }, запись { $record }
meaning-report-id = запрос сведений о приборе
meaning-loop-back = проверка связи
meaning-data = данные, { $count } { $count ->
        [one] байт
        [few] байта
       *[other] байт
    }
meaning-exception = ошибка функции { $function }: { $words } (код { $code })
meaning-other = функция { $function }
meaning-text = служебный текст
meaning-discarded = отброшено: эхо, помеха или запоздавший ответ
meaning-silence = нет ответа
meaning-missed = нет корректного ответа
