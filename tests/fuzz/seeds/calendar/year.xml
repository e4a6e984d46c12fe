<calendar year="2028"><days><day d="01.03" t="1"/><day d="04.29" t="3"/></days></calendar>
